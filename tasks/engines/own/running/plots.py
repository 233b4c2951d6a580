"""Plotting packages that draw nothing, so that figures cost no time and need no screen."""

import builtins
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

import numpy as np

_PACKAGES = (
    *("matplotlib", "mpl_toolkits", "pylab", "seaborn", "plotly", "pyvista", "scienceplots"),
    *("opsvis", "vfo", "openseespy.postprocessing", "openseespyvis", "IPython"),
    "pandas.plotting._matplotlib",
)
# What `import *` brings.
_DRAWING = (
    *("figure", "subplot", "subplots", "plot", "scatter", "bar", "barh", "step", "hist", "text"),
    *("semilogx", "semilogy", "loglog", "xlabel", "ylabel", "title", "legend", "grid", "axis"),
    *("xlim", "ylim", "xticks", "yticks", "axhline", "axvline", "annotate", "gca", "gcf", "rc"),
    *("rcParams", "tight_layout", "savefig", "show", "close", "clf", "ion", "pause", "draw"),
    *("plot_model", "plot_defo", "plot_mode_shape", "plot_modeshape", "plot_fiber_section"),
)


class Blank:
    """Whatever is asked of it gives another. It is no number, and cannot enter a model."""

    def __init__(self, count: int = 1, inner: int = 1) -> None:
        self.__dict__["_shape"] = count, inner

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return _subplots if name == "subplots" else Blank(*self._shape)

    def __call__(self, *arguments: Any, **options: Any) -> "Blank":
        return Blank(self._shape[0] * self._shape[1])

    def __iter__(self) -> Iterator["Blank"]:
        return iter([Blank(self._shape[1])] * self._shape[0])

    def __bool__(self) -> bool:
        raise TypeError("Sidesway draws no plots, so a plotting package cannot decide a condition")

    def __len__(self) -> int:
        return self._shape[0]

    def __mro_entries__(self, bases: object) -> tuple[type, ...]:
        return (Blank,)

    def __exit__(self, *_: object) -> None:
        return None

    def _another(self, *_: object) -> "Blank":
        return Blank()

    __getitem__ = __setitem__ = __enter__ = __neg__ = _another
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = _another


def _subplots(nrows: int = 1, ncols: int = 1, *_: Any, **options: Any) -> tuple[Blank, Blank]:
    return Blank(), Blank(nrows, ncols) if min(nrows, ncols) > 1 else Blank(nrows * ncols)


class _Module(ModuleType):
    def __getattr__(self, name: str) -> Any:
        numeric = set(np.__all__) - set(dir(builtins)) if self.__name__.endswith("pylab") else ()
        if name == "__all__":
            return [*_DRAWING, *numeric]
        return getattr(np if name in numeric else Blank(), name)


class _Finder:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if _draws(name) else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Module(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        return None


def _draws(name: str) -> bool:
    return name.startswith(_PACKAGES) and any(f"{name}.".startswith(f"{p}.") for p in _PACKAGES)


@contextmanager
def without_plots() -> Iterator[None]:
    finder: Any = _Finder()
    real = {name: sys.modules.pop(name) for name in list(sys.modules) if _draws(name)}
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        for name in [name for name in sys.modules if _draws(name)]:
            del sys.modules[name]
        sys.modules.update(real)
