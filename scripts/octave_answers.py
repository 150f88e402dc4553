"""Ask Octave for the results of the generated MATLAB scripts.

`python -m scripts.octave_answers` renews the stored answers. With a number, it compares that many
scripts with our reading instead, and prints those that differ.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.files import matlab_grammar as grammar

_JUDGE = """
warning('off', 'all');
function judge(seed)
  {hidden}
  try
    evalc('source(sprintf("case%d.m", seed))');
    if isreal(R)
      printf('%d|%s|%s\\n', seed, num2str(size(R)), sprintf('%.10g ', R));
    end
  end
end
for seed = 0:{last}, judge(seed); end
"""

Answer = tuple[list[int], list[float]]


def answers(count: int) -> dict[int, Answer]:
    """Of the scripts that run without an error, and give finite real numbers."""
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            Path(folder, f"case{seed}.m").write_text(grammar.generated(seed))
        Path(folder, "main.m").write_text(_JUDGE.format(hidden=grammar.HIDDEN, last=count - 1))
        printed = subprocess.check_output(["octave-cli", "-qf", "main.m"], cwd=folder, text=True)
    found = {
        int(number): (list(map(int, shape.split())), list(map(float, entries.split())))
        for number, shape, entries in (line.split("|") for line in printed.splitlines())
    }
    return {seed: answer for seed, answer in found.items() if math.isfinite(sum(answer[1]))}


def compare(count: int) -> None:
    outcomes = Counter[str]()
    for seed, answer in answers(count).items():
        outcomes[outcome := grammar.outcome(seed, answer)] += 1
        if outcome == "different":
            print(f"% seed {seed}: Octave has {answer}\n{grammar.generated(seed)}")
    print(dict(outcomes))


def renew() -> None:
    stored = {"scripts": grammar.fingerprint(grammar.STORED), "answers": answers(grammar.STORED)}
    grammar.ANSWERS.write_text(json.dumps(stored, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    compare(int(sys.argv[1])) if sys.argv[1:] else renew()
