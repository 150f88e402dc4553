% title: Bursts on a lossy link
% question: One packet in five starts a run of losses. How long may the runs last?
% hint: Raise q, the chance that a loss goes on.
% slider: q
% view: boundary
% start: versus=p
% answer: Stability ends at q = 0.823, where a run lasts 5.7 steps on average. Without its packet
%   the plant grows by 1.1 in each step, so no gain helps once 1.21 q passes 1. [0.8233, 1]

p = 0.2;   % chance that a loss begins [0, 1]
q = 0.3;   % chance that it goes on [0, 1]
k = 1.0;   % gain [0, 2]
F = [1.1 0.2; 0 0.9];  Bu = [0; 1];  K = k*[0.9 0.8];
A = {F - Bu*K, F};
P = [1-p p; 1-q q];
