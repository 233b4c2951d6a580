"""Arithmetic that users type, parsed into operations on arrays. Nothing here reaches `eval`."""

import keyword
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import quote, suggest
from sidesway.tasks.inputs.numbers import plain

MAX_LENGTH = 50_000
MAX_DEPTH = 100


def _power(base: Any, exponent: Any) -> Any:
    # NumPy has a fast path only for squares, and its general one is twenty times slower.
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):
        square = base * base
        return square if exponent == 2 else square * (base if exponent == 3 else square)
    return np.power(base, exponent)


def _condition(test: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    """A test that gives 1 or 0, or NaN of a NaN, which would otherwise pass for false."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition, yes, no))


_OR, _AND, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(7)
_OPERATORS: dict[str, tuple[int, Callable[..., Any]]] = {
    "or": (_OR, _condition(np.logical_or)),
    "and": (_AND, _condition(np.logical_and)),
    "<": (_COMPARE, _condition(np.less)),
    "<=": (_COMPARE, _condition(np.less_equal)),
    ">": (_COMPARE, _condition(np.greater)),
    ">=": (_COMPARE, _condition(np.greater_equal)),
    "==": (_COMPARE, _condition(np.equal)),
    "!=": (_COMPARE, _condition(np.not_equal)),
    "+": (_SUM, np.add),
    "-": (_SUM, np.subtract),
    "*": (_PRODUCT, np.multiply),
    "/": (_PRODUCT, np.divide),
    "**": (_POWER, _power),
}
_SPELLINGS = {"^": "**", "&": "and", "|": "or", "×": "*", "≤": "<=", "≥": ">="}

_UNARY = "abs sign floor ceil sqrt cbrt exp log log10 log2 sin cos tan sinh cosh tanh"
# Each with its fewest and most arguments.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int, float]] = {
    **{name: (getattr(np, name), 1, 1) for name in _UNARY.split()},
    **{f"a{name}": (getattr(np, f"arc{name}"), 1, 1) for name in ("sin", "cos", "tan")},
    "ln": (np.log, 1, 1),
    "erf": (special.erf, 1, 1),
    "atan2": (np.arctan2, 2, 2),
    "hypot": (np.hypot, 2, 2),
    "pow": (_power, 2, 2),
    "min": (lambda *values: reduce(np.minimum, values), 2, math.inf),
    "max": (lambda *values: reduce(np.maximum, values), 2, math.inf),
    "where": (_where, 3, 3),
}

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|`(?P<quoted>[^`]+)`|(?P<symbol>\*\*|[<>=!]=|\S)"
)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


class _Call(NamedTuple):
    function: Callable[..., Any]
    arguments: int


class _Step(NamedTuple):
    """A constant, a variable, or a function of earlier steps. No later step needs `spent`."""

    what: np.float64 | str | Callable[..., Any]
    operands: tuple[int, ...]
    spent: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Expression:
    """Parsed arithmetic. `names` are the variables that it uses, in order of appearance.

    `is_condition` says that its outermost operation is a comparison, so that it is 0 or 1.
    """

    text: str
    names: tuple[str, ...]
    is_condition: bool
    _steps: tuple[_Step, ...]

    def __call__(self, values: Mapping[str, ArrayLike]) -> Floats:
        """The value in the broadcast shape of all `values`; NaN, unwarned, where undefined."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for what, operands, spent in self._steps:
                if callable(what):
                    results.append(what(*[results[operand] for operand in operands]))
                    for operand in spent:
                        results[operand] = None
                else:
                    results.append(
                        np.asarray(values[what], float) if isinstance(what, str) else what
                    )
        shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
        if operands and isinstance(results[-1], np.ndarray) and results[-1].shape == shape:
            return results[-1]
        return np.array(np.broadcast_to(results[-1], shape), float)


def _steps(postfix: Iterable[np.float64 | str | _Call]) -> tuple[_Step, ...]:
    """The operations in order, with a part that is written twice worked out once."""
    places: dict[tuple[Any, tuple[int, ...], bool], int] = {}
    stack: list[int] = []
    for item in postfix:
        what, count = item if isinstance(item, _Call) else (item, 0)
        operands = tuple(reversed([stack.pop() for _ in range(count)]))
        # 0.0 and -0.0 are equal, but divide differently.
        key = what, operands, isinstance(what, float) and bool(np.signbit(what))
        stack.append(places.setdefault(key, len(places)))
    last_use = {each: place for (_, operands, _), place in places.items() for each in operands}
    return tuple(
        _Step(what, operands, tuple(each for each in operands if last_use[each] == place))
        for (what, operands, _), place in places.items()
    )


def parse(text: str, names: Iterable[str], source: str = "expression") -> Expression:
    """Parse `text`, which may use the variables `names`. Errors begin with `source`."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"{source}: longer than {MAX_LENGTH:,} characters. Shorten it.")
    parser = _Parser(text, names, source)
    is_condition = parser.operation(_OR, depth=0)
    parser.expect("", "an operator such as * or +")
    used = tuple(dict.fromkeys(step for step in parser.postfix if isinstance(step, str)))
    return Expression(text, used, is_condition, _steps(parser.postfix))


def spell(name: str) -> str:
    """A variable as an expression must write it: in backticks, unless it is a plain word."""
    is_word = re.fullmatch(r"[^\W\d]\w*", name) and name not in _OPERATORS
    return name if is_word else f"`{name}`"


def _by_spelling(names: list[str]) -> dict[str, str]:
    """Names as they read once dashes and digits are ASCII. Of two alike, the ASCII one."""
    return {plain(name): name for name in sorted(names, key=str.isascii)}


class _Parser:
    """Precedence climbing. Sums and products loop, so only brackets and powers add depth."""

    def __init__(self, text: str, names: Iterable[str], source: str) -> None:
        self.text, self.source = plain(text), source
        self.names = _by_spelling(list(names))
        self.postfix: list[np.float64 | str | _Call] = []
        self.tokens = [_Token("symbol", "", len(text))]
        for found in reversed(list(_TOKEN.finditer(self.text))):
            kind = str(found.lastgroup)
            word = found[kind]
            if kind != "quoted" and (word in _SPELLINGS or word in _OPERATORS):
                kind, word = "symbol", _SPELLINGS.get(word, word)
            self.tokens.append(_Token(kind, word, found.start()))

    def operation(self, weakest: int, depth: int) -> bool:
        """Read operands joined by operators no weaker than this; is the result a condition?"""
        if depth > MAX_DEPTH:
            self.fail(self.tokens[-1], f"nested more than {MAX_DEPTH} deep. Flatten it.")
        is_condition, previous = self.operand(depth), None
        while (token := self.tokens[-1]).kind == "symbol" and token.text in _OPERATORS:
            strength, function = _OPERATORS[token.text]
            if strength < weakest:
                break
            if strength == previous == _COMPARE:
                self.fail(token, "comparisons cannot be chained. Write (a < b) and (b < c).")
            self.tokens.pop()
            self.operation(_SIGN if strength == _POWER else strength + 1, depth + 1)
            self.apply(token, function, 2)
            is_condition, previous = strength <= _COMPARE, strength
        return is_condition

    def operand(self, depth: int) -> bool:
        token = self.tokens[-1]
        if self.take("("):
            is_condition = self.operation(_OR, depth + 1)
            self.expect(")", "an operator or a closing bracket")
            return is_condition
        if self.take("-") or self.take("+"):
            self.operation(_SIGN, depth + 1)
            self.apply(token, np.negative if token.text == "-" else np.positive, 1)
        elif token.kind == "symbol":
            self.unexpected("a number, a variable or an opening bracket")
        elif self.tokens.pop().kind == "number":
            self.constant(token, float(re.sub("[dD]", "e", token.text)))
        elif token.kind == "name" and self.take("("):
            self.call(token, depth)
        elif token.text in self.names:
            self.postfix.append(self.names[token.text])
        elif token.text == "pi":
            self.constant(token, math.pi)
        else:
            remedy = "Write exp(1)." if token.text == "e" else suggest(token.text, self.names)
            self.fail(token, f"unknown variable {quote(token.text)}. {remedy}")
        return False

    def call(self, name: _Token, depth: int) -> None:
        if name.text not in _FUNCTIONS:
            known = name.text in self.names
            remedy = "Write * to multiply." if known else suggest(name.text, _FUNCTIONS)
            self.fail(name, f"unknown function {quote(name.text)}. {remedy}")
        function, fewest, most = _FUNCTIONS[name.text]
        count = 0
        while count == 0 or self.take(","):
            self.operation(_OR, depth + 1)
            count += 1
        self.expect(")", "an operator, a comma or a closing bracket")
        if not fewest <= count <= most:
            takes = f"{fewest} or more" if most > fewest else fewest
            self.fail(name, f"{name.text} takes {takes} argument(s), but is given {count}.")
        self.apply(name, function, count)

    def apply(self, token: _Token, function: Callable[..., Any], count: int) -> None:
        """Work constants out now, so that one such as 9**9**9 is refused before any sampling."""
        arguments = self.postfix[-count:]
        if all(isinstance(argument, float) for argument in arguments):
            del self.postfix[-count:]
            with np.errstate(all="ignore"):
                self.constant(token, float(function(*arguments)))
        else:
            self.postfix.append(_Call(function, count))

    def constant(self, token: _Token, value: float) -> None:
        if not math.isfinite(value):
            self.fail(token, "this constant is too large or is undefined. Check its numbers.")
        self.postfix.append(np.float64(value))

    def take(self, symbol: str) -> bool:
        return self.tokens[-1][:2] == ("symbol", symbol) and bool(self.tokens.pop())

    def expect(self, symbol: str, wanted: str) -> None:
        if not self.take(symbol):
            self.unexpected(wanted)

    def unexpected(self, wanted: str) -> NoReturn:
        token = self.tokens[-1]
        found = quote(token.text) if token.text else "the end"
        remedy = "Only arithmetic on variables is allowed."
        if keyword.iskeyword(token.text):
            remedy = "To choose between two values, write where(condition, a, b)."
        self.fail(token, f"expected {wanted}, but found {found}. {remedy}")

    def fail(self, token: _Token, cause: str) -> NoReturn:
        near = self.text[max(token.start - 15, 0) : token.start + 15]
        raise InputError(f"{self.source}, character {token.start + 1} (near {near!r}): {cause}")
