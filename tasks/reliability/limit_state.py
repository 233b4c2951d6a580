"""The limit state as the methods see it: a function of independent standard normals."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.reliability.normals import normals
from sidesway.tasks.reliability.problem import Problem
from sidesway.tasks.sampling.marginals import Marginal

# Farther out, some distributions overflow, and no probability of any use is left.
FARTHEST = 30.0
_LARGEST_BLOCK, _LONG_BLOCK, _MOST_VALUES = 16_384, 65_536, 2**20


class OutOfCallsError(Exception):
    """The points asked for would pass `max_calls`."""


class LimitState:
    """g(u) for rows u. Every evaluation passes through here, so `calls` is the true count.

    A run that `is_long` repays the compiling of a sampler, which draws other points than NumPy's.
    """

    def __init__(self, problem: Problem, max_calls: int) -> None:
        self.problem, self.max_calls = problem, max_calls
        self.dimension = len(problem.random.names)
        self.calls = self._kept = 0
        self.is_long = False
        self.first_undefined: dict[str, float] | None = None

    @property
    def remaining(self) -> int:
        return max(self.max_calls - self._kept - self.calls, 0)

    @contextmanager
    def keeping(self, calls: int) -> Iterator[None]:
        """Hold some calls back for later."""
        self._kept += calls
        try:
            yield
        finally:
            self._kept -= calls

    @property
    def block(self) -> int:
        """The most points to hold at once: few enough to stay in the processor's cache."""
        largest = _LONG_BLOCK if self.is_long else _LARGEST_BLOCK
        return max(min(largest, _MOST_VALUES // self.dimension), 1)

    def __call__(self, u: Floats) -> Floats:
        if not len(u):
            return np.empty(0)
        with np.errstate(all="ignore"):
            values = self.problem.random.values(np.clip(u, -FARTHEST, FARTHEST))
        return self.at_values(list(values.T), len(u))

    def at(self, u: Floats) -> float:
        return float(self(u[None])[0])

    def at_random(self, rng: np.random.Generator, count: int) -> Floats:
        """g at points drawn from the variables' own distribution."""
        random, draw, mapped = self.problem.random, normals, _from_normals
        plain = [each for each in random.marginals if not each.draw]
        if self.is_long and plain:
            from sidesway.tasks.reliability import compiled

            draw, mapped = compiled.normals, compiled.from_normals
        elif random.cholesky is not None:
            return self(normals(rng, self.dimension, count).T)
        if random.cholesky is not None:
            z = random.cholesky @ draw(rng, self.dimension, count)
            return self.at_values(mapped(random.marginals, z), count)
        rows = iter(mapped(plain, draw(rng, len(plain), count)))
        columns = [each.draw(rng, count) if each.draw else next(rows) for each in random.marginals]
        return self.at_values(columns, count)

    def at_values(self, columns: Sequence[Floats], count: int) -> Floats:
        """g at `count` values of each random variable, in its own units."""
        if count > self.remaining:
            raise OutOfCallsError
        values = dict(zip(self.problem.random.names, columns, strict=True))
        values |= {name: np.full(count, value) for name, value in self.problem.constants.items()}
        g = self.problem.evaluate(values)
        self.calls += count
        if self.first_undefined is None and (undefined := np.isnan(g)).any():
            self.first_undefined = {k: float(v[undefined.argmax()]) for k, v in values.items()}
        return g

    def named(self, u: Floats) -> dict[str, float]:
        """The variables at one point."""
        random = self.problem.random
        return dict(zip(random.names, random.values(u).tolist(), strict=True))


def _from_normals(marginals: Sequence[Marginal], z: Floats) -> list[Floats]:
    return [marginal.from_normal(row) for marginal, row in zip(marginals, z, strict=True)]


class Side:
    """The rarer of failure and safety, as a function that is negative there.

    Rare-event methods estimate this side. When the other is failure, Pf is what remains.
    """

    def __init__(self, g: LimitState, is_safety: bool) -> None:
        self.g, self.is_safety = g, is_safety

    def __call__(self, u: Floats) -> Floats:
        return self.of(self.g(u))

    def of(self, values: Floats) -> Floats:
        # g = 0 is safe, so it must come out negative.
        return -values - np.finfo(float).tiny if self.is_safety else values

    def may_hold(self, u: Floats) -> np.ndarray:
        """Searches treat undefined points as inside, so that their probability is found too."""
        return ~(self(u) >= 0)
