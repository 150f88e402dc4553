# title: How fast must the repair be?
# question: The process decays while its cooling works, and runs away while that is broken.
#   Is it enough for the decay to win on average?
# hint: Lower the repair rate, and compare the grey paths with the exact curve.
# slider: repair
# view: paths
# answer: No. The decay wins on average down to the rate 0.5, but the mean square grows already
#   below 2.5. The rare long breakdowns outweigh all the rest. [0.55, 2.49]

failure = 1.0  # failure rate [0, 5]
repair = 4.0  # repair rate [0, 8]
growth = 1.0  # growth without cooling [0, 3]

A = [-2.0, growth]
rates = [[-failure, failure], [repair, -repair]]
