"""The search for terms: products of inputs' whole powers, logarithms, exponentials and waves.

A model's score is n·log(PRESS) plus a charge for each term and factor, as in the extended BIC of
Chen and Chen (2008). PRESS, the sum of squared leave-one-out errors, turns down terms that bend
to a few rows; the charge allows for the many terms that were tried.
"""

import math
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import combinations

import numpy as np

from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.regression.factors import Factors, Term

Model = frozenset[Term]

_MOST_FACTORS = 7
# How many products are extended at each step, and how many of the best are scored in full.
_BEAM, _SCORED, _FIRST_FACTORS = 6, 3, 24
_SHAKES, _PATIENCE, _SWEEPS = 8, 4, 4
# Errors under this share of the target's spread are rounding, and are not worth a term.
_EXACT = 1e-10
# The share of PRESS that an exponential or a wave must remove, however many the rows. There are so
# many of them that some fit what related rows share, such as tests of one mix at several ages.
_LEAST_GAIN = 0.1


def search(
    factors: Factors, observed: Floats, twins: Integers, max_terms: int, rng: np.random.Generator
) -> list[Term]:
    """Powers and logarithms come first. The other factors are taken only if they do better."""
    plain = Factors(factors.each[: factors.plain], factors.plain)
    searcher = _Searcher(plain, observed, twins, max_terms)
    best = searcher.settle(searcher.from_scratch(), rng)
    if factors.each[factors.plain :]:
        searcher = _Searcher(factors, observed, twins, max_terms)
        found = min(map(searcher.improve, [best, searcher.additive()]), key=searcher.score)
        is_curved = any(number >= factors.plain for term in found for number in term)
        best = searcher.settle(found, rng) if is_curved else best
    return sorted(best, key=lambda term: (len(term), term))


class _Searcher:
    def __init__(self, factors: Factors, observed: Floats, twins: Integers, max_terms: int) -> None:
        self.factors, self.max_terms = factors, max_terms
        self.observed = observed / observed.std()
        self.copies = np.bincount(twins)[twins]
        self.rows = len(np.unique(twins))
        self.squares = factors.columns**2
        curved = max(2 * math.log(len(factors.each)), _LEAST_GAIN * self.rows)
        is_plain = np.arange(len(factors.each)) < factors.plain
        self.charges = np.where(is_plain, 2 * math.log(factors.plain), curved)
        self.charges += [factor.odd for factor in factors.each]
        self.column = lru_cache(maxsize=2000)(factors.column)
        # The search comes back to the same models and terms again and again.
        self.score, self.charge = cache(self._score), cache(self._charge)
        self.propose, self.grown = cache(self._propose), cache(self._grown)
        self.fit = lru_cache(maxsize=4)(self._fit)

    def from_scratch(self) -> Model:
        """Terms that fit together may each lose to a blend of them, so start from sums too."""
        starts = [frozenset({()}), self.additive(), self.overgrown()]
        return min(map(self.improve, starts), key=self.score)

    def settle(self, best: Model, rng: np.random.Generator) -> Model:
        """Keep knocking terms out and regrowing the model, to leave local optima."""
        failures = 0
        for _ in range(_SHAKES):
            terms = sorted(best - {()})
            kept = rng.permutation(len(terms))[: max(len(terms) - rng.integers(2, 5), 0)]
            start = self.shaken(frozenset({(), *(terms[index] for index in kept)}), rng)
            found = min(best, self.improve(start), key=self.score)
            best, failures = found, failures + 1 if found == best else 0
            if failures == _PATIENCE:
                break
        return best

    def improve(self, model: Model) -> Model:
        """Drop, replace and add terms while that helps."""
        while len(model) > self.max_terms:
            model = min((model - {term} for term in sorted(model)), key=self.score)
        for _ in range(_SWEEPS):
            before = model
            for term in sorted(model):
                rest = model - {term}
                model = min([model, rest, *self.grown(rest, term)], key=self.score)
            while len(model) < self.max_terms:
                grown = min([model, *self.grown(model)], key=self.score)
                if grown == model:
                    break
                model = grown
            if model == before:
                break
        return model

    def additive(self) -> Model:
        """A sum of single factors, the best first."""
        model: Model = frozenset({()})
        for _ in range(self.max_terms):
            options = self._extensions([()], *self.fit(model))
            best = sorted(options, key=options.__getitem__)[:1]
            model = model | set(best)
        return model

    def overgrown(self) -> Model:
        """Far too many terms, among which the true ones stand out once the blends are needless."""
        model: Model = frozenset({()})
        for _ in range(min(2 * self.max_terms + 5, self.rows // 4)):
            model = min(self.grown(model), key=self.score, default=model)
        return model

    def shaken(self, model: Model, rng: np.random.Generator) -> Model:
        """The model with a few promising terms, picked at random from the best."""
        for _ in range(rng.integers(1, 5)):
            if options := self.propose(model):
                model = model | {options[rng.integers(len(options))]}
        return model

    def _grown(self, model: Model, near: Term = ()) -> list[Model]:
        """The model with each of its best next terms, and of the best changes to `near`."""
        terms = [(), *self.propose(model)[:_SCORED]]
        if near:
            options = self._extensions(_parts([near]), *self.fit(model))
            terms += sorted(options, key=options.__getitem__)[:2]
        return [model | {term} for term in terms if term not in model]

    def _propose(self, model: Model) -> list[Term]:
        """A beam search: single factors, pairs, then changes to the best products so far."""
        fit = self.fit(model)
        options = self._extensions([()], *fit, keep=_FIRST_FACTORS)
        bases = [*options, *_parts(sorted(model))]
        tried: set[Term] = {()}
        for _ in range(_MOST_FACTORS):
            bases = [base for base in dict.fromkeys(bases) if base not in tried]
            if not bases:
                break
            tried.update(bases)
            options |= self._extensions(bases, *fit)
            bases = _parts(sorted(options, key=options.__getitem__)[:_BEAM])
        return sorted(options, key=options.__getitem__)[: 2 * _BEAM]

    def _extensions(
        self, bases: list[Term], basis: Floats, residuals: Floats, keep: int = 2 * _BEAM
    ) -> dict[Term, float]:
        """The best products of a base and one more factor, with their change to the score.

        All are judged at once, by the share of the residuals that each would explain.
        """
        factors = self.factors
        columns = np.array([self.column(base) for base in bases])
        lengths = columns**2 @ self.squares
        inside = sum(((columns * vector) @ factors.columns) ** 2 for vector in basis.T)
        with np.errstate(all="ignore"):
            explained = ((columns * residuals) @ factors.columns) ** 2 / (lengths - inside)
            left = np.maximum(1 - explained / (residuals @ residuals), 1e-12)
        change = self.rows * np.log(left) + self.charges
        change[~(lengths - inside > 1e-10 * lengths) | np.isnan(change)] = np.inf
        for row, base in zip(change, bases, strict=True):
            row += self.charge(base) if len(base) < _MOST_FACTORS else np.inf
            for factor in base:
                row[factors.inputs == factors.inputs[factor]] = np.inf
        best = np.sort(np.argpartition(change, min(keep, change.size - 1), axis=None)[:keep])
        return {
            tuple(sorted((*bases[base], int(factor)))): change[base, factor]
            for base, factor in zip(*np.unravel_index(best, change.shape), strict=True)
            if np.isfinite(change[base, factor])
        }

    def _fit(self, model: Model) -> tuple[Floats, Floats]:
        """An orthonormal basis of the model's terms, and its residuals."""
        basis = np.linalg.qr(self._design(model))[0]
        return basis, self.observed - basis @ (self.observed @ basis)

    def _design(self, model: Model) -> Floats:
        columns = [self.column(term) for term in sorted(model)]
        return np.reshape(columns, (len(model), len(self.observed))).T

    def _score(self, model: Model) -> float:
        return self._misfit(model) + sum(map(self.charge, model))

    def _misfit(self, model: Model) -> float:
        """Twins are left out together."""
        basis, triangle = np.linalg.qr(self._design(model))
        outside = 1 - self.copies * np.square(basis).sum(axis=1)
        if not model or outside.min() < 1e-8 or np.abs(np.diag(triangle)).min() < 1e-8:
            return math.inf
        errors = (self.observed - basis @ (self.observed @ basis)) / outside
        return self.rows * math.log(max(float(np.mean(errors**2)), _EXACT**2))

    def _charge(self, term: Term) -> float:
        return math.log(self.rows) + sum(self.charges[factor] for factor in term)


def _parts(terms: Iterable[Term]) -> list[Term]:
    """Each term, and each term less one of its factors."""
    parts = (part for term in terms if term for part in (term, *combinations(term, len(term) - 1)))
    return list(dict.fromkeys(parts))
