"""The guards in a module, each with the module as it would be without that guard.

A guard is a condition under which the code refuses, one part of a condition under which it accepts,
or a call whose only job is to raise.
"""

import ast
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

_CHECKING_CALLS = ("limit", "require", "_require")


@dataclass(frozen=True)
class Guard:
    """`name` outlasts a move of lines or files. `code` is the module's, with the guard removed."""

    name: str
    path: Path
    line: int
    function: str
    code: CodeType


def _called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", None) or getattr(function, "id", "")


def _is_refusal(value):
    return isinstance(value, ast.Constant) and (value.value is None or value.value is False)


def _refuses(statement):
    if isinstance(statement, ast.Return):
        return _is_refusal(statement.value)
    called = isinstance(statement, ast.Expr) and _called(statement.value) == "fail"
    return called or isinstance(statement, ast.Raise)


def _accepts(statement):
    return isinstance(statement, ast.Return) and ast.unparse(statement.value) == "True"


def _parts(test, lenient):
    """The parts of a test, each with the value at which it no longer stands in the way."""
    match test:
        case ast.Constant():
            return []
        case ast.UnaryOp(op=ast.Not()):
            return _parts(test.operand, not lenient)
        case ast.IfExp():
            return _parts(test.body, lenient) + _parts(test.orelse, lenient)
        case ast.Call(func=ast.Name(id="all" | "any"), args=[ast.GeneratorExp() as each]):
            return _parts(each.elt, lenient)
        case ast.BoolOp():
            found = [part for operand in test.values for part in _parts(operand, lenient)]
            # Of plain alternatives, any one opens the way as far as all of them do.
            if isinstance(test.op, ast.And) == lenient or len(found) > len(test.values):
                return found
    return [(test, lenient)]


def _guarding(node, decides):
    match node:
        case ast.If() if _refuses(node.body[-1]):
            return _parts(node.test, False)
        case ast.If() if _accepts(node.body[-1]):
            return _parts(node.test, True)
        case ast.Return() if decides:
            return _parts(node.value, True)
        case ast.Return(value=ast.IfExp() as choice):
            refusals = (choice.body, False), (choice.orelse, True)
            return [p for way, x in refusals if _is_refusal(way) for p in _parts(choice.test, x)]
        case ast.Expr() if _called(node.value).startswith(_CHECKING_CALLS):
            return [(node.value, None)]
    return []


def _removals(function):
    """Each guarding expression, and what to put in its place."""
    decides = function.returns is not None and ast.unparse(function.returns) == "bool"
    for node in ast.walk(function):
        for part, value in _guarding(node, decides):
            # An assignment inside the guard must still be made.
            kept = [each for each in ast.walk(part) if isinstance(each, ast.NamedExpr)]
            both = ast.Tuple([*kept, ast.Constant(value)], ast.Load())
            yield part, ast.Subscript(both, ast.Constant(-1), ast.Load())
        if _called(node) == "only":
            yield node, node.func.value


@contextmanager
def _replaced(function, old, new):
    parent = next(node for node in ast.walk(function) if old in list(ast.iter_child_nodes(node)))
    field, value = next(
        (field, value)
        for field, value in ast.iter_fields(parent)
        if value is old or (isinstance(value, list) and old in value)
    )
    setattr(parent, field, new if value is old else [new if x is old else x for x in value])
    ast.fix_missing_locations(function)
    yield
    setattr(parent, field, value)


def guards(path):
    tree = ast.parse(path.read_text("utf-8"))
    bodies = [tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))]
    for function in (node for body in bodies for node in body):
        seen = Counter()
        for old, new in list(_removals(function)) if isinstance(function, ast.FunctionDef) else ():
            name = f"{function.name}: {ast.unparse(old)}"
            seen[name] += 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            with _replaced(function, old, new):
                yield Guard(name, path, old.lineno, function.name, compile(tree, str(path), "exec"))
