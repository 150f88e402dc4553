"""What Python's statements read and change, and the numbers that they give a name.

A change reaches every name that may share an object with the changed one. Such names form a group,
whatever their scopes and the order of the lines.
"""

import ast
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

from core._files.script.meter import afford
from core._files.script.python import effects, expressions, imports, operators
from core._files.script.python.source import Invalid
from core._files.script.python.statements import spelled
from core._files.script.python.walk import Walk
from core._files.script.slicing import ANYTHING, EXIT, LOOP, Body, Effect, Literal

_BLOCKS = ("body", "orelse", "finalbody")
_JUMPS = {ast.Break: LOOP, ast.Continue: LOOP, ast.Return: EXIT, ast.Raise: EXIT}
_DECLARATIONS = (ast.Global, ast.Nonlocal)
_DEFINITIONS = (ast.FunctionDef, ast.ClassDef, ast.Lambda)
_HOLDING = ("copy", "dict", "enumerate", "list", "map", "product", "reversed", "tuple", "zip")
_RECORDS = ("dict", "SimpleNamespace")


class Outline:
    """Unless it is `thorough`, it knows no groups and looks into no call."""

    def __init__(self, body: Body, thorough: bool) -> None:
        nodes = [node for statement in body for node in ast.walk(statement)]
        stores = Counter(n.id for n in nodes if isinstance(n, ast.Name) and _is_stored(n))
        stores.update(node.arg for node in nodes if isinstance(node, ast.arg))
        given = [pair for node in nodes for pair in _named_values(node, set())]
        numbers = Counter(name for name, value in given if _is_number(value))
        self._variables = set(stores)
        self._numbers = {name for name in numbers if numbers[name] >= stores[name]}
        self._lists = {name for name, value in given if _is_list(value)}
        # A name → all the names that may share an object with it.
        self._groups: dict[str, set[str]] = {}
        # A name → the nodes that define a function, class or lambda of that name.
        self._definitions: dict[str, list[Any]] = defaultdict(list)
        for node in nodes * thorough:
            if isinstance(node, _DEFINITIONS):
                self._definitions[_name_of(node)].append(node)
        for names in (names for node in nodes * thorough for names in self._bindings(node)):
            group = self._with_groups(names)
            self._groups |= dict.fromkeys(group, group)
            afford([len(group)])

    def effect(self, statement: Any) -> Effect:
        match statement:
            case Invalid():
                return Effect(changes=self._with_groups(statement.names) | {*statement.targets})
            case ast.FunctionDef():
                outer = _outer_names(statement)
                shows = outer - _stored_names(statement.body) | _declared(statement)
                shows |= {*_arguments(statement)}
                return Effect(outer, {statement.name}, blocks=[statement.body], shows=shows)
            case ast.Import() | ast.ImportFrom():
                return Effect(changes={name for name, _ in imports.names_of(statement)})
        blocks = [getattr(statement, field) for field in _blocks_of(statement)]
        inner = {id(part) for block in blocks for part in block}
        parts = [part for part in ast.iter_child_nodes(statement) if id(part) not in inner]
        nodes = [node for part in parts for node in ast.walk(part)]
        reads = {node.id for node in nodes if isinstance(node, ast.Name) and not _is_stored(node)}
        changes = self._changed([statement, *nodes]) | _stored_names(parts)
        for definition in self._reached(nodes):
            reads |= _outer_names(definition)
            changes |= self._changed(list(ast.walk(definition))) - {EXIT, LOOP}
            changes.add(f"{_name_of(definition)}()")
        match statement:
            case ast.Assign():
                return Effect(
                    reads, sets := _stored_names(statement.targets), changes - (sets - reads)
                )
            case ast.AugAssign():
                reads |= _stored_names([statement.target])
            case ast.ClassDef():
                return Effect(reads, {statement.name})
        return Effect(reads, set(), changes, blocks, isinstance(statement, ast.For | ast.While))

    def _changed(self, nodes: list[Any]) -> set[str]:
        objects: list[Any] = []
        names = set()
        for node in nodes:
            if isinstance(node, ast.Subscript | ast.Attribute) and _is_stored(node):
                objects.append(node.value)
            elif isinstance(node, ast.AugAssign):
                objects.append(node.target)
            elif isinstance(node, _DECLARATIONS):
                names |= set(node.names)
            elif isinstance(node, ast.Call):
                path, arguments, keywords = self._call(node)
                objects += effects.changed(path, arguments, keywords)
                objects += arguments[:1] if path[1:] in effects.CHANGING_METHODS else []
                if f"builtins.{spelled(node)}" in effects.CHANGE_ANYTHING:
                    names.add(ANYTHING)
                elif spelled(node) in effects.EXITS:
                    names.add(EXIT)
            elif type(node) in _JUMPS:
                names.add(_JUMPS[type(node)])
        return names | self._with_groups(name for part in objects for name in self._shared(part))

    def _call(self, node: ast.Call) -> tuple[str, list[Any], dict[Any, Any]]:
        """As `effects` wants it: a method has a leading dot, and its owner as first argument."""
        keywords = {keyword.arg or "": keyword.value for keyword in node.keywords}
        module, _, name = spelled(node).rpartition(".")
        root = module.partition(".")[0]
        if isinstance(node.func, ast.Attribute) and (not root or root in self._variables):
            return f".{name}", [node.func.value, *node.args], keywords
        return f"{'numpy' if root in ('', 'np', 'numpy') else 'other'}.{name}", node.args, keywords

    def _reached(self, nodes: list[Any]) -> list[Any]:
        """The functions and classes that may be called from these nodes, at any depth."""
        found: dict[int, Any] = {}
        waiting = list(nodes)
        while waiting:
            node = waiting.pop()
            names = {getattr(node, "id", ""), getattr(node, "attr", "")}
            if isinstance(node, ast.Call) and not self._definitions.get(spelled(node)):
                names |= self._with_groups(self._shared(node.func))
            for definition in (d for name in names for d in self._definitions.get(name, ())):
                if id(definition) not in found:
                    found[id(definition)] = definition
                    waiting += ast.walk(definition)
        return list(found.values())

    def _with_groups(self, names: Iterable[str]) -> set[str]:
        return {member for name in names for member in self._groups.get(name, [name])}

    def _bindings(self, node: Any) -> Iterator[set[str]]:
        """Sets of names that this node may make share an object."""
        pairs: list[tuple[Any, Any]] = []
        match node:
            case ast.Assign():
                pairs = [(target, node.value) for target in node.targets]
            case ast.AnnAssign() | ast.AugAssign() | ast.NamedExpr():
                pairs = [(node.target, node.value)]
            case ast.For() | ast.comprehension():
                pairs = [(node.target, node.iter)]
            case ast.withitem():
                pairs = [(node.optional_vars, node.context_expr)]
            case ast.FunctionDef():
                ends = [part for part in ast.walk(node) if isinstance(part, ast.Return | ast.Yield)]
                pairs = [(ast.Name(node.name), end.value) for end in ends]
                pairs += [(ast.Name(name), value) for name, value in _defaults(node.args)]
            case ast.ClassDef():
                yield {node.name, "self", *map(_name_of, node.body)} - {""}
            case ast.Call():
                pairs = list(self._passed(node))
        for target, value in pairs:
            if shared := self._shared(value):
                yield shared | self._shared(target)

    def _passed(self, call: ast.Call) -> Iterator[tuple[Any, Any]]:
        """Each argument, with what may come to hold it."""
        path, arguments, keywords = self._call(call)
        given = ast.Tuple([*arguments, *keywords.values()])
        if path[1:] in effects.CHANGING_METHODS:
            yield arguments[0], given
        callee = call.func.attr if isinstance(call.func, ast.Attribute) else spelled(call)
        is_plain = "" not in keywords and not any(isinstance(x, ast.Starred) for x in arguments)
        for definition in self._definitions.get(callee, ()):
            if is_plain and isinstance(definition, ast.FunctionDef) and not definition.args.vararg:
                named = [*zip(_arguments(definition), arguments, strict=False), *keywords.items()]
                yield from ((ast.Name(name), value) for name, value in named)
                is_static = path[0] == "." and definition.decorator_list
                if not (is_static or definition.args.kwarg):
                    continue
            yield ast.Tuple([ast.Name(name) for name in _arguments(definition)]), given
        # A function that is passed on, or is held by a variable, may get anything.
        held = [] if callee in self._definitions or path[0] == "." else [call.func]
        for part in held + given.elts:
            is_held = isinstance(part, ast.Name) and part.id in self._variables and part in held
            names = list(self._definitions) if is_held else [_name_of(part)]
            for definition in (d for name in names for d in self._definitions.get(name, ())):
                yield ast.Tuple([ast.Name(name) for name in _arguments(definition)]), given

    def _shared(self, node: Any) -> set[str]:
        """The names whose objects its value may be, hold or be a part of."""
        match node:
            case ast.Name():
                return set() if _is_number(node) or node.id in self._numbers else {node.id}
            case ast.Lambda():
                return {_name_of(node)} | self._shared(node.body)
            case ast.Attribute() if node.attr in operators.MEASURES:
                return set()
            case ast.Attribute() | ast.Subscript():
                return self._shared(node.value)
            case ast.Call():
                path, arguments, keywords = self._call(node)
                name = path.rpartition(".")[2]
                own = {name} & self._definitions.keys() or {spelled(node)} & self._variables
                holds = name in _HOLDING or name[:1].isupper() or effects.may_share(path, keywords)
                return own | self._shared(ast.Tuple([*arguments, *keywords.values()] * holds))
            case ast.BinOp():  # which makes a new array, unless it joins or repeats lists
                sides = (node.left, node.right)
                if not any(_is_list(side) or _name_of(side) in self._lists for side in sides):
                    return set()
            case ast.UnaryOp() | ast.Compare() | None:
                return set()
        parts = (part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr))
        return set().union(*map(self._shared, parts))


def with_blocks(statement: Any, blocks: list[Body]) -> ast.stmt:
    fields = ["body"] if isinstance(statement, ast.FunctionDef) else _blocks_of(statement)
    vars(statement := copy(statement)).update(zip(fields, blocks, strict=True))
    return statement


def open_literals(body: Body, walk: Walk) -> list[Literal]:
    """Puts a name in the place of each, as in p = 0.2, def f(p=0.2) and dict(p=0.2)."""
    nodes = [node for statement in body for node in ast.walk(statement)]
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    named = [pair for node in nodes for pair in _named_values(node, own) if _is_number(pair[1])]
    found: list[Literal] = []
    for name, node in named:
        value = expressions.evaluate(walk, node)
        if name.isidentifier() and isinstance(value, int | float):
            found.append(Literal(key := f"({len(found)})", name, value, node.lineno))
            vars(node).update(id=key, ctx=ast.Load())
            node.__class__ = ast.Name
    return found


def apart(statement: Any) -> Body:
    """p, q = 0.2, 0.3 as two statements, so that moving one leaves the other's uses alone."""
    match statement:
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)):
            are_plain = all(isinstance(x, ast.Name) for x in targets) and all(
                map(_is_number, values)
            )
            if are_plain and len(targets) == len(values):
                pairs = zip(targets, values, strict=True)
                return [ast.copy_location(ast.Assign([x], value), statement) for x, value in pairs]
    return [statement]


def _named_values(node: Any, own: set[str]) -> Iterator[tuple[str, Any]]:
    match node:
        case ast.Assign(targets=[ast.Tuple() as targets], value=ast.Tuple() as values):
            yield from zip(map(_name_of, targets.elts), values.elts, strict=False)
        case ast.Assign(targets=[target]) | ast.AnnAssign(target=target):
            yield _name_of(target), node.value
        case ast.FunctionDef():
            yield from _defaults(node.args)
        case ast.Call() if spelled(node).rpartition(".")[2] in (*own, *_RECORDS):
            yield from ((keyword.arg or "", keyword.value) for keyword in node.keywords)
        case ast.Dict():
            yield from zip(
                (str(getattr(k, "value", "")) for k in node.keys), node.values, strict=True
            )


def _is_number(node: Any) -> bool:
    match node:
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            return _is_number(node.operand)
        case ast.BinOp():
            return _is_number(node.left) and _is_number(node.right)
        case ast.Name():
            return node.id[0] == "("  # the key of a literal
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def _is_list(node: Any) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_list(node.left) or _is_list(node.right)
    return isinstance(node, ast.List | ast.Tuple | ast.ListComp) or spelled(node) == "list"


def _blocks_of(statement: Any) -> list[str]:
    """A class and a match are kept or dropped whole, and so are the handlers of a try."""
    is_whole = isinstance(statement, ast.ClassDef)
    return [field for field in _BLOCKS if hasattr(statement, field) and not is_whole]


def _name_of(node: Any) -> str:
    if isinstance(node, ast.Lambda):
        return f"lambda {id(node)}"
    return getattr(node, "name", "") or getattr(node, "attr", "") or getattr(node, "id", "")


def _is_stored(node: Any) -> bool:
    return not isinstance(node.ctx, ast.Load)


def _stored_names(targets: list[Any]) -> set[str]:
    return {n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name) and _is_stored(n)}


def _arguments(definition: Any) -> list[str]:
    signatures = (node for node in ast.walk(definition) if isinstance(node, ast.arguments))
    return [
        n.arg for found in signatures for n in ast.iter_child_nodes(found) if isinstance(n, ast.arg)
    ]


def _defaults(signature: ast.arguments) -> list[tuple[str, Any]]:
    positional = [*signature.posonlyargs, *signature.args]
    names = positional[len(positional) - len(signature.defaults) :] + signature.kwonlyargs
    values = [*signature.defaults, *signature.kw_defaults]
    return [(name.arg, value) for name, value in zip(names, values, strict=True) if value]


def _outer_names(node: Any) -> set[str]:
    """Those that it may take from outside its own functions."""
    if isinstance(node, ast.Name):
        return {node.id}
    names = set().union(*map(_outer_names, ast.iter_child_nodes(node)))
    if not isinstance(node, ast.FunctionDef):
        return names
    assigned = [x for part in node.body if isinstance(part, ast.Assign) for x in part.targets]
    own = _stored_names(assigned) | {x.arg for x in ast.walk(node.args) if isinstance(x, ast.arg)}
    return names - own | _declared(node) | _outer_names(node.args)


def _declared(function: ast.FunctionDef) -> set[str]:
    declarations = (node for node in ast.walk(function) if isinstance(node, _DECLARATIONS))
    return {name for node in declarations for name in node.names}
