"""The guards in a module, each with the module as it would be without that guard.

A guard is a condition under which the code refuses, one part of a conjunction that it returns, or a
call whose only job is to raise.
"""

import ast
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

_CHECKING_CALLS = ("limit", "require", "_require")


@dataclass(frozen=True)
class Guard:
    """`name` does not change when lines move. `code` is the module's, with the guard removed."""

    name: str
    path: Path
    line: int
    function: str
    code: CodeType


def _called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", None) or getattr(function, "id", "")


def _refuses(statement):
    if isinstance(statement, ast.Return):
        return isinstance(statement.value, ast.Constant) and not statement.value.value
    called = isinstance(statement, ast.Expr) and _called(statement.value) == "fail"
    return called or isinstance(statement, ast.Raise)


def _parts(test, lenient):
    """The parts of a test, each with the value at which it no longer stands in the way."""
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        yield from _parts(test.operand, not lenient)
    elif isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And) == lenient:
        for operand in test.values:
            yield from _parts(operand, lenient)
    else:
        yield test, lenient


def _removals(function):
    """Each guarding expression, and what to put in its place."""
    decides = function.returns is not None and ast.unparse(function.returns) == "bool"
    for node in ast.walk(function):
        if isinstance(node, ast.If) and _refuses(node.body[-1]):
            parts = _parts(node.test, False)
        elif isinstance(node, ast.Return) and decides and not isinstance(node.value, ast.Constant):
            parts = _parts(node.value, True)
        elif isinstance(node, ast.Expr) and _called(node.value).startswith(_CHECKING_CALLS):
            parts = [(node.value, None)]
        else:
            parts = ()
        for part, value in parts:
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


def guards(path, label):
    tree = ast.parse(path.read_text("utf-8"))
    bodies = [tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))]
    for function in (node for body in bodies for node in body):
        for old, new in list(_removals(function)) if isinstance(function, ast.FunctionDef) else ():
            name = f"{label}:{function.name}: {ast.unparse(old)}"
            with _replaced(function, old, new):
                yield Guard(name, path, old.lineno, function.name, compile(tree, str(path), "exec"))
