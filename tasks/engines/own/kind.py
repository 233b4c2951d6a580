"""Telling a Python file that holds `build(parameters)` from a plain script, without running it."""

import ast
from collections.abc import Iterator
from pathlib import Path

_NAME = "build"


def default_function(path: Path) -> str:
    """The function that is meant when none is named: "build", or "" for a plain script."""
    return _NAME if path.suffix.lower() == ".py" and _has_build(path, set()) else ""


def _has_build(path: Path, seen: set[Path]) -> bool:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, OSError):
        return False
    for node in reversed(list(_top_level(tree))):
        if isinstance(node, ast.FunctionDef) and node.name == _NAME:
            return _takes_parameters(node, tree)
        if isinstance(node, ast.Assign) and _NAME in map(ast.unparse, node.targets):
            return isinstance(node.value, ast.Name | ast.Attribute | ast.Call | ast.Lambda)
        if isinstance(node, ast.ImportFrom) and "opensees" not in (node.module or ""):
            names = {alias.asname or alias.name: alias.name for alias in node.names}
            other = path.parent.joinpath(*(node.module or "").split(".")).with_suffix(".py")
            if _NAME in names:
                return not _calls(_top_level(tree)) and not _is_given_numbers(tree)
            if "*" in names and other not in seen and _has_build(other, seen | {path}):
                return not _calls(_top_level(tree))
    return False


def _top_level(node: ast.AST) -> Iterator[ast.AST]:
    """The statements that an import runs."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.If) and "__main__" in ast.unparse(child.test):
            continue
        if isinstance(child, ast.If | ast.Try | ast.With | ast.ExceptHandler):
            yield from _top_level(child)
        elif isinstance(child, ast.stmt):
            yield child


def _calls(statements: Iterator[ast.AST]) -> list[ast.Call]:
    return [
        node
        for statement in statements
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef)
        for node in ast.walk(statement)
        if isinstance(node, ast.Call) and ast.unparse(node.func) == _NAME
    ]


def _is_given_numbers(tree: ast.Module) -> bool:
    """Whether the script itself calls it with something other than one dictionary."""
    numbers = {
        ast.unparse(node.targets[0])
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign) and _is_number(node.value)
    }
    firsts = [
        [*call.args, *(keyword.value for keyword in call.keywords)][:1]
        for call in _calls(iter(tree.body))
    ]
    return any(_is_number(x) or ast.unparse(x) in numbers for first in firsts for x in first)


def _takes_parameters(function: ast.FunctionDef, tree: ast.Module) -> bool:
    if function.decorator_list:
        return True
    signature = function.args
    count = len(signature.posonlyargs) + len(signature.args)
    required = count - len(signature.defaults)
    if required > 1 or not (count or signature.vararg) or None in signature.kw_defaults:
        return False
    if count and not required and _is_number(signature.defaults[0]):
        return False
    return not _is_given_numbers(tree)


def _is_number(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, int | float)
