"""Stand-ins for Numba's names, which import it only when something has to be compiled.

Importing Numba takes longer than most analyses. A module of compiled code takes these names from
here, and uses `types`, `ir`, `cgutils` and `numba` only inside its functions.
"""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import Any


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(self._name), name)


numba: Any = _Module("numba")
types: Any = _Module("numba.core.types")
cgutils: Any = _Module("numba.core.cgutils")
ir: Any = _Module("llvmlite.ir")
own_types: Any = _Module("sidesway.tasks.engines.fast.own_types")


class Deferred:
    """A function, to be handed to `decorate` when Numba first meets it."""

    def __init__(self, function: Callable[..., Any], decorate: Callable[[Any], Any]) -> None:
        self.py_func, self._decorate = function, decorate
        self.__name__, self.__doc__ = function.__name__, function.__doc__

    @cached_property
    def decorated(self) -> Any:
        import_module(own_types._name)
        return self._decorate(self.py_func)

    @cached_property
    def _numba_type_(self) -> Any:
        """Numba asks any object that it does not know for this."""
        decorated, typing = self.decorated, numba.core.registry.cpu_target.typing_context
        typing.refresh()
        return typing.resolve_value_type(decorated)


def intrinsic(function: Callable[..., Any]) -> Any:
    """As in `numba.extending`."""
    return Deferred(function, lambda given: import_module("numba.extending").intrinsic(given))
