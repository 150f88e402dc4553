"""Seeded Python scripts, from a grammar of what we follow and a little of what we do not."""

import random

HEAD = """import copy
import numpy as np
import scipy.linalg as sl
from numpy.linalg import inv, solve
def scale(W, by=2):
    W *= by
    return W
def shifted(W):
    V = W.copy()
    V[0, 0] += 1
    return V
def touch():
    global Z
    Z = Z.T
class Box:
    def __init__(self, W):
        self.W = W
    def bump(self):
        self.W[1, 0] = 5
hidden = int('1')
X = np.array([[1.0, 2], [3, 5]])
Y = np.array([[2, -1], [1, 3]])
Z = np.matrix('0.5 1; -2 4')
L = [X + 1, Y * 2.0]
D = {'a': X - 2, 'b': np.eye(2)}
box = Box(X * 3)
i = 0
"""
NAMES = ("X", "Y", "Z", "L[0]", "L[1]", "L[i]", "D['a']", "D['b']", "box.W")
EXPRESSIONS = (
    "({e} + {e})", "({e} - {n})", "({e} * {e})", "({e} @ {e})", "({e} / 4)", "(-{e})", "({e} ** 2)",
    "{e}.T", "{e}[::-1]", "{e}[..., ::-1]", "{e}[[1, 0]]", "{e}.copy()", "{e}.reshape(2, 2)",
    "np.asarray({e})", "np.array({e})", "np.asmatrix({e})", "{e}.astype(float)", "{e}.dot({e})",
    "np.hstack([{e}, {e}])[:, 1:3]", "np.vstack(({e}, {e}))[1:3]", "np.tile({e}, (2, 1))[1:3]",
    "np.block([[{e}, {e}]])[:, ::2]", "np.concatenate([{e}, {e}], axis=1)[:, 2:]",
    "np.stack([np.asarray({e}), np.eye(2)], axis=-1)[..., 0]", "np.kron({e}, {e})[1:3, :2]",
    "sl.block_diag({e}, {n})[1:, 1:]", "inv(np.tanh({e}) + 3 * np.eye(2))", "np.triu({e})",
    "solve(np.diag([2, 4]), {e})", "sl.expm(np.sin({e}))", "np.where({e} > 1, {e}, {n})",
    "np.diag(np.diag({e}))", "np.array([[{n}, {n}], [{n}, {n}]])", "np.asarray({e})[None][0]",
    "({e} if {c} else {e})", "sum(k * {e} for k in range(3))", "[{e} for _ in range(2)][1]",
    "scale({e})", "shifted({e})", "copy.deepcopy({e})", "(lambda W: W.T)({e})",
    "np.ravel({e}, order='F').reshape(2, 2)", "np.c_[{e}, {e}][:, 1:3]",
)  # fmt: skip
STATEMENTS = (
    "{v} = {e}", "{v} = {e}", "{v} = {v}", "{v}, {v} = {e}, {e}", "{v} += {n}", "{v} *= {e}",
    "{v}[{k}, {k}] = {n}", "{v}[{k}] = {n}", "{v}[:, {k}] *= 2", "{v}[...] = {e}",
    "{v}[{v} < 1] = {n}", "np.fill_diagonal({v}, {n})", "L.append({e})", "L = [{e}] * 2",
    "L = [W for W in L]", "L = L[::-1]", "L += [{v}]", "L.reverse()", "D = dict(a={e}, b={v})",
    "D.update(a={v})", "scale({v}, by=3)", "touch()", "box.bump()", "box = Box({v})",
    "for W in L:\n    W += 1", "for row in {v}:\n    row *= 2", "i = {k}",
    "for j, (V, W) in enumerate(zip(L, L[::-1])):\n    L[j] = V - W.T",
    "for key, W in D.items():\n    W[0, 1] = {n}", "for i in range(2):\n{s}\n{s}",
    "if {c}:\n{s}\nelse:\n{s}", "for i in range(2):\n    if {c}:\n        continue\n{s}",
    "for i in range(2):\n{s}\n    if {c}:\n        break\nelse:\n{s}",
    "n = 0\nwhile n < 2:\n    n += 1\n    {v}[0, 0] += n", "try:\n{s}\nfinally:\n{s}",
)  # fmt: skip
UNFOLLOWED = (
    "{v}.sort()", "np.add({v}, 1, out={v})", "np.negative({v}, {v})", "U = np.rot90({v}); U += 1",
    "U = L[hidden]; U[0, 0] = 9", "{v}.flat[0] = 7", "if hidden:\n{s}", "{v}[hidden, 0] = 4",
    "for i in range(hidden + 1):\n{s}\n{s}\n{s}", "np.linalg.eigvals(np.eye(2)).sort()",
    "for i in range(2):\n    if hidden - i:\n        continue\n{s}",
    "U = [{v}] * hidden; U[0] += 1",
    "U = {v} if hidden else {v}; scale(U)", "U = [box][hidden - 1]; U.bump()",
    "sorted([{v}], key=lambda W: scale(W).size)", "U = {{str(hidden): {v}}}; U['1'][0] = 3",
    "try:\n    int('x')\n{s}\nexcept ValueError:\n{s}", "scale(*[{v}][:hidden])",
    "U = []\nfor _ in range(hidden):\n    U.append({v})\nU[0] *= 2", "hidden and touch()",
)  # fmt: skip


def script(seed, unfollowed=0.0):
    """`unfollowed` is the share of statements that we are not expected to follow."""
    choose = random.Random(seed)

    class Part:
        def __init__(self, make):
            self.make = make

        def __format__(self, _):
            return str(self.make())

    def filled(template, depth):
        return template.format(
            e=Part(lambda: expression(depth + 1)),
            s=Part(lambda: "    " + statement(depth + 1).replace("\n", "\n    ")),
            v=Part(lambda: choose.choice(NAMES)),
            n=Part(lambda: choose.choice([-3, -1, 2, 3, 7])),
            k=Part(lambda: choose.choice([0, 1, -1, "i"])),
            c=Part(lambda: choose.choice(["i == 0", "len(L) > 2", "0 < i < 2", "'a' in D"])),
        )

    def expression(depth):
        is_leaf = choose.random() < 0.25 * depth
        return choose.choice(NAMES) if is_leaf else filled(choose.choice(EXPRESSIONS), depth)

    def statement(depth):
        kinds = UNFOLLOWED if choose.random() < unfollowed else STATEMENTS
        return filled(choose.choice([x for x in kinds if depth < 2 or "{s}" not in x]), depth)

    return HEAD + "\n".join(statement(0) for _ in range(6))
