"""Compiling the kernel. Numba is imported only if the cache lacks some of the machine code."""

import pickle
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from sidesway.tasks.engines.fast.cache import kept
from sidesway.tasks.engines.fast.deferred import Deferred, numba
from sidesway.tasks.engines.fast.machine import Code, Machine, flatten, load

# One element of a structured array, whose fields Numba reads and writes as attributes.
Row = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counts, which would cost more than
# its arithmetic. Division by zero gives infinity, which the equilibrium check then catches.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LOADING = threading.RLock()


class Compiled(Deferred):
    """A function for Numba. Once `compile_cached` has seen it, Python calls its cached code."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, lambda given: numba.njit(**self.targetoptions)(given))
        # Numba reads this and `py_func` to splice a function into its caller.
        self.targetoptions = options | _OPTIONS
        self._machines: dict[Any, Machine] = {}

    def __call__(self, *arguments: Any) -> Any:
        return self.bound(*arguments)() if self._machines else self.decorated(*arguments)

    def bound(self, *arguments: Any) -> Callable[[], Any]:
        words: list[Any] = []
        call = self.machine(arguments, words).bound(words)
        # The words are bare addresses, so the arrays must live as long as they do.
        return partial(lambda _: call(), arguments)

    def machine(self, arguments: tuple[Any, ...], words: list[Any]) -> Machine:
        kinds = flatten(arguments, words)
        with _LOADING:
            if kinds not in self._machines:
                file, identity = self.py_func.__code__.co_filename, (_identity(self), kinds)
                code = kept(Path(file), repr(identity), partial(self._compile, arguments))
                self._machines[kinds] = Machine(self.__name__, load(code), code.result)
            return self._machines[kinds]

    def _compile(self, arguments: tuple[Any, ...]) -> Code:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        function = Compiled(self.py_func, **options).decorated
        function.compile(tuple(map(numba.typeof, arguments)))
        (found,) = function.overloads.values()
        module = found.library._final_module
        if found.library.has_dynamic_globals or ".numba.unresolved$" in str(module):
            raise TypeError(f"{self.__name__} holds an address that is only this process's.")
        needs = [
            part.name
            for part in (*module.functions, *module.global_variables)
            # LLVM turns most of its own functions into instructions, or calls to C's library.
            if part.is_declaration and (not part.name.startswith("llvm.") or "powi" in part.name)
        ]
        image = found.library.serialize_using_object_code()[2][0]
        return Code(found.fndesc.llvm_func_name, str(found.signature.return_type), needs, image)


def _identity(value: Any) -> Any:
    """What tells a function from others in its file, also from those of the same factory."""
    if isinstance(value, Deferred):
        return _identity(value.py_func), getattr(value, "targetoptions", None)
    if isinstance(value, FunctionType):
        held = [cell.cell_contents for cell in value.__closure__ or ()]
        place = Path(value.__code__.co_filename).name, value.__code__.co_firstlineno
        return value.__qualname__, place, _identity((*held, *(value.__defaults__ or ())))
    if isinstance(value, tuple):
        return type(value).__qualname__, *map(_identity, value)
    return pickle.dumps(value) if hasattr(value, "__array__") else repr(value)


def inline(function: _Function) -> _Function:
    """Compile a function into each of its callers."""
    return cast(_Function, Compiled(function, forceinline=True, no_cpython_wrapper=True))


def spliced(function: _Function) -> _Function:
    """Like `inline`, for a function that calls much of the kernel.

    Numba optimizes every function along with all that it calls. This one is merged into its caller
    before that, which saves compiling the kernel once more.
    """
    return cast(_Function, Compiled(function, inline="always"))


def called(function: _Function) -> _Function:
    """Compile a function once, for the kernel to call."""
    return cast(_Function, Compiled(function, no_cpython_wrapper=True))


def rule(function: _Function) -> _Function:
    """Compile a material's rule, for the kernel to call by its address."""
    return cast(_Function, Compiled(function))


def entry(function: _Function) -> _Function:
    """Compile a function for Python to call. It returns a number or nothing."""
    return cast(_Function, Compiled(function, nogil=True))


def compile_cached(function: Any, *examples: object) -> int:
    """The address of the machine code for such arguments, which is loaded or compiled first."""
    return int(function.machine(examples, []).address)


def bound(function: Any, *arguments: object) -> Callable[[], Any]:
    """A quick call of an entry, always with these very arrays. It is for one thread at a time."""
    return function.bound(*arguments)
