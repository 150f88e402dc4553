% title: An explosive regime
% question: In its second regime this autoregression explodes. Can it be stationary all the same?
% hint: Shorten the stays in that regime.
% slider: stay
% view: overview
% answer: Yes, if the chance of staying is below 0.777. The calm regime then takes back what the
%   short explosions add. [0, 0.776]
% read layout: lags

stay = 0.9;   % chance of staying in regime 2 [0, 1]
a = 0.9;      % its first coefficient [0, 2]

% y(k) = A(1, r) y(k-1) + A(2, r) y(k-2) + noise, with a column for each regime r.
A = [0.5  a
     0.1  0.25];
P = [0.9 0.1; 1-stay stay];
