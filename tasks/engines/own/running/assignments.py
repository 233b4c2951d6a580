"""Putting declared variables in the place of a Python script's own top-level values."""

import ast
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from sidesway.tasks.engines.own.running.scratch import GRAVITY_NAMES, Scratch

_HOOK = "__sidesway_assigned__"


class Assignments:
    """Runs the script's files so that the first top-level assignment of each variable is ours."""

    def __init__(self, scratch: Scratch, parameters: Mapping[str, float]) -> None:
        self._scratch, self._parameters = scratch, parameters
        self._namespaces: list[dict[str, Any]] = []

    def run(self, path: Path, namespace: dict[str, Any], *, main: bool = False) -> None:
        self._scratch.ran.append(path)
        self._namespaces.append(namespace)
        code, assigned = _compile(path, self._parameters)
        if main:  # It may leave a variable for a driver to set.
            namespace |= {k: v for k, v in self._parameters.items() if k not in assigned}
        namespace[_HOOK] = self._hook(path)
        exec(code, namespace)

    def constants(self) -> dict[str, float]:
        """What may be the script's value of g. The main file's comes first."""
        return {
            name: float(namespace[name])
            for namespace in reversed(self._namespaces)
            for name in GRAVITY_NAMES
            if isinstance(namespace.get(name), int | float)
        }

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Within the block, the script's own modules are run in this way too."""
        finder: Any = _Finder(self._scratch.root, self.run)
        sys.meta_path.insert(sys.meta_path.index(PathFinder), finder)
        try:
            yield
        finally:
            sys.meta_path.remove(finder)

    def _hook(self, path: Path) -> Callable[[str, Any, int], Any]:
        def assigned(name: str, value: Any, line: int) -> Any:
            if name in self._scratch.replaced:
                return value
            self._scratch.replaced[name] = value, f"{self._scratch.name(path)}, line {line}"
            return self._parameters[name]

        return assigned


class _Finder:
    def __init__(self, root: Path, run: Callable[[Path, dict[str, Any]], None]) -> None:
        self._root, self._run = root, run

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        spec, run = PathFinder.find_spec(name, path), self._run
        if not (spec and spec.origin and type(spec.loader) is SourceFileLoader):
            return None
        origin = Path(spec.origin).resolve()
        if not origin.is_relative_to(self._root):
            return None

        class Loader(SourceFileLoader):
            def exec_module(self, module: ModuleType) -> None:
                run(origin, vars(module))

        spec.loader = Loader(name, spec.origin)
        return spec


def _compile(path: Path, names: Collection[str]) -> tuple[CodeType, set[str]]:
    source = path.read_bytes()
    try:
        source.decode()
    except UnicodeDecodeError:
        # Python takes a code page only if it is declared, and the numbers are the same in all.
        source = source.decode("latin-1").encode()
    if not any(name.encode() in source for name in names):
        return compile(source, str(path), "exec", dont_inherit=True), set()
    tree, assigned = ast.parse(source, str(path)), set[str]()
    _follow(tree.body, names, assigned)
    return compile(tree, str(path), "exec", dont_inherit=True), assigned


def _follow(body: list[ast.stmt], names: Collection[str], assigned: set[str]) -> None:
    """Put a call of the hook after each assignment to one of the names."""
    for index, statement in reversed(list(enumerate(body))):
        if isinstance(statement, ast.If | ast.With | ast.Try):
            for part in (statement, *getattr(statement, "handlers", ())):
                for block in ("body", "orelse", "finalbody"):
                    _follow(getattr(part, block, []), names, assigned)
        elif isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            mentions = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
            stored = {node.id for node in mentions if isinstance(node.ctx, ast.Store)}
            loaded = {node.id for node in mentions if isinstance(node.ctx, ast.Load)}
            for name in sorted((stored - loaded) & set(names)):
                call = ast.parse(f"{name} = {_HOOK}({name!r}, {name}, {statement.lineno})").body[0]
                for node in ast.walk(call):
                    ast.copy_location(node, statement)
                body.insert(index + 1, call)
                assigned.add(name)
