"""Seeded MATLAB scripts from a grammar of what we follow. Each leaves its result in R."""

import random
import re
import zlib

import numpy as np

from core._files import script
from core._files.values import Unreadable
from tests import oracle

ANSWERS = oracle.CASES / "octave_answers.json"
STORED = 300

# Alternatives are between ¦, and the first three of each symbol end the recursion.
_GRAMMAR = {
    "index": "1 ¦ 2 ¦ k ¦ end ¦ 3 - k ¦ end-1",
    "number": """2 ¦ .5 ¦ a ¦ k ¦ 1e-1 ¦ 3. ¦ -<number> ¦ (<number> + <number>) ¦ <number>*<number>
        ¦ <number>^2 ¦ -2^-k ¦ 2^k^2 ¦ <number>/4 ¦ 4\\<number> ¦ X(<index>, <index>) ¦ Y(<index>)
        ¦ numel(<any>) ¦ size(<any>, k) ¦ length(<any>) ¦ trace(<matrix>) ¦ mod(k - 5, 3)
        ¦ (<test>) ¦ max(<row>) ¦ min(<number>, <number>) ¦ round(k - 2.5) ¦ sqrt(abs(<number>))
        ¦ cos(<number>) ¦ norm(<matrix>) ¦ norm(<row>, 1) ¦ sum(X(X > 0)) ¦ det(<regular>)""",
    "test": """k == 1 ¦ a > 0 ¦ k ~= 2 ¦ ~k == 1 ¦ <test> && <test> ¦ <test> || <test>
        ¦ <test> & <test> | <test> ¦ isempty(<any>) ¦ any(X(:) > 1.77) ¦ 0 < k < 2
        ¦ all(<row> < 0.377) ¦ strcmp(w, 'on') ¦ isequal(X, Y)""",
    "row": """v ¦ [1 -2] ¦ [a - 1, +k] ¦ [<number> <number>] ¦ [a -k] ¦ [a (k)] ¦ (k:k+1)
        ¦ (1:-.5:.2)
        ¦ X(<index>, :) ¦ sum(<matrix>) ¦ sum(<matrix>, 2)' ¦ diag(<matrix>).' ¦ <row>*<matrix>
        ¦ linspace(<number>, 1, 2) ¦ mean(<matrix>) ¦ max(<matrix>, [], 2)' ¦ cumsum(<row>)
        ¦ v([2; 1]) ¦ X([1 4]) ¦ arrayfun(@(x) x*<number>, <row>) ¦ cellfun(@trace, C(1:2))""",
    "regular": "[2 1; -1 3] ¦ (9*eye(2) + sin(X)) ¦ [0 k; 1 0] ¦ (3*eye(2) + cos(<matrix>))",
    "matrix": """X ¦ Y ¦ [<number>, <number>; <number>, <number>] ¦ [<row>\n<row>] ¦ [v' (<row>)']
        ¦ [v, ... note\n ; % ]\n <row>] ¦ <matrix> + <matrix> ¦ <matrix>-<matrix> ¦ -<matrix>
        ¦ <matrix>*<matrix> ¦ <matrix> .* <matrix> ¦ (<number>)*<matrix> ¦ (<matrix>)' ¦ (X ')
        ¦ X^2' ¦ Y.^2 ¦ <regular>^-1 ¦ (<regular>\\<matrix>) ¦ <matrix>/<regular> ¦ inv(<regular>)
        ¦ expm(sin(<matrix>)) ¦ diag(<row>) ¦ diag(a, 1) ¦ kron(<row>, v') ¦ (<matrix> + <row>)
        ¦ blkdiag(<number>, <number>) ¦ reshape([<row>, <row>], 2, []) ¦ repmat(<row>, 2, 1)
        ¦ vertcat(<row>, <row>) ¦ horzcat(v', v') ¦ C{<index>} ¦ G{<index>, <index>} ¦ s.M
        ¦ s.('M') ¦ q(<index>).M ¦ T(:, :, <index>) ¦ sum(T, 3) ¦ f(<matrix>) ¦ own(<matrix>, k)
        ¦ triu(<matrix>) ¦ fliplr(<matrix>) ¦ (<matrix> > 0.377) ¦ X([2 1], :) ¦ toeplitz(<row>)
        ¦ cell2mat({<row>; <row>}) ¦ squeeze(T(1, :, 1:2)) ¦ full(sparse([1 2], [2 2], <row>))""",
    "subscript": ": ¦ 1 ¦ 2 ¦ : ¦ end ¦ [2 1] ¦ [1; 2] ¦ 1:end ¦ [true false] ¦ [] ¦ 2:1 ¦ [1 1 2]",
    "place": "<subscript> ¦ <subscript>, <subscript> ¦ <subscript>, <subscript>, <subscript>",
    "any": """X ¦ T ¦ v ¦ [] ¦ <matrix> ¦ <row> ¦ (<row>)' ¦ X(<place>) ¦ T(<place>) ¦ v(<place>)
        ¦ T(T > 0) ¦ X(X' > 0) ¦ v(v > 0) ¦ [C{:}] ¦ cat(3, C{:}) ¦ [q.M] ¦ cell2mat(G) ¦ T .* v
        ¦ permute(T, [3 1 2]) ¦ sum(<any>) ¦ [<any>; []] ¦ find(X > 0) ¦ (0:.1:.3*k) ¦ size(<any>)
        ¦ zeros(k, 0) ¦ blkdiag(C{:}, v) ¦ repmat(<any>, [1 k 2]) ¦ max(<any>)
        ¦ vertcat(G{:, k})""",
    "statement": """X = <matrix>; ¦ Y = <matrix>; ¦ a = <number>; ¦ v = <row>; ¦ k = 3 - k;
        ¦ X(<index>, :) = <row>; ¦ Y(:, <index>) = <row>; ¦ X(<index>) = <number>;
        ¦ Y(Y < -.077) = a;
        ¦ C{<index>} = <matrix>; ¦ C{end+1} = <matrix>; ¦ G{<index>, <index>} = <matrix>;
        ¦ C{k}(1, <index>) = <number>; ¦ s.M = <matrix>; ¦ q(end+1).M = <matrix>; ¦ X += <matrix>;
        ¦ q(k).M(2, :) = <row>; ¦ T(:, :, end+1) = <matrix>; ¦ [X, Y] = deal(<matrix>, X);
        ¦ [~, a] = size(<any>); ¦ [Y, a] = own(<matrix>, 2); ¦ f = @(M) M*a - <matrix>; ¦ w = 'off';
        ¦ for k = 1:2 <block> end ¦ for (k = [2 1]), <block> end ¦ for u = X, Y = Y + u; end
        ¦ for j = 1:3, <statement> if <test>, break, end, <statement> end
        ¦ for j = 1:2\n if <test> continue; end\n <statement> end ¦ if <test>, <block> end
        ¦ if (<test>)\n <block>\n elseif <test>\n <block>\n else <statement> end
        ¦ n = 0; while n < 2, n = n + 1; X = X + <matrix>; end ¦ clear Y; Y(2, :) = <row>;
        ¦ switch k, case 1, <block> case {3, 2}, <block> end ¦ format long; <statement>
        ¦ switch w\n case 'on'\n <block>\n otherwise\n <block> end ¦ try, <block> catch, a = 7; end
        ¦ k;\n%{\nX = 0;\n%}\nk; ¦ if hidden(k), <block> end ¦ Y(1) = hidden(a);
        ¦ for j = 1:2, <statement> if hidden(k), break; end, <statement> end""",
    "block": "<statement> ¦ <statement> <statement> ¦ <statement>\n<statement>",
    "result": """R = [X Y; v a k]; ¦ R = [X Y C{:} G{:} s.M q.M T(:, :)]; ¦ R = <any>;
        ¦ R = <matrix>;
        ¦ R = <any>; R(<place>) = <number>; ¦ R = []; R(<place>) = <any>; ¦ R(<place>) = <row>;
        ¦ R = <any>; R(<place>) = []; ¦ R = <any>; R = R(<place>); ¦ R = <any>; R(end+2) = a;
        ¦ R = [X Y; v a k]; ¦ R = [X Y C{:} G{:} s.M q.M T(:, :)];""",
}
_START = """1;
function [M, n] = own(M, n)
  for j = 1:n, M = M' - j; if j > 1, return; end, end
  n = -n;
end
X = [1 -2; 3 .5]; Y = [0 2; -1 4]; v = [3 -1]; a = 1.5; k = 1; w = 'on'; f = @(M) M';
C = {X, Y}; G = {X Y; -Y X'}; T = cat(3, Y, X); s.M = Y; q = struct('M', {Y, X});
"""
HIDDEN = "hidden = @(x) x > 1;"  # which only Octave is told


def generated(seed):
    pick = random.Random(seed).random  # the one method that is the same in every Python

    def expanded(text, depth):
        def replacement(symbol):
            options = [option.strip(" \n") for option in _GRAMMAR[symbol[1]].split("¦")]
            options = options if depth < 5 else options[:3]
            return expanded(options[int(pick() * len(options))], depth + 1)

        return re.sub(r"<(\w+)>", replacement, text)

    text = expanded("<statement>\n" * (seed % 5) + "<result>\n", 0)
    return _START + re.sub("-(?=-)", "-+", text)  # -- is a decrement in Octave alone


def fingerprint(count):
    return zlib.crc32("".join(map(generated, range(count))).encode())


def outcome(seed, answer):
    """One of same, refused and different, against Octave's shape and entries."""
    with np.errstate(all="ignore"):
        found = script.read(generated(seed), ".m")["R"]
    if isinstance(found, Unreadable):
        return "refused"
    shape, entries = answer
    found, scale = np.atleast_2d(found), max(map(abs, entries), default=0)
    is_same = list(found.shape) == shape and np.allclose(
        found.ravel("F"), entries, rtol=0, atol=1e-8 * (1 + scale)
    )
    return "same" if is_same else "different"
