"""Gaussian process regression.

scikit-learn's own builds a (row, row, input) array for every gradient. Here the gradient is a few
matrix products, which makes fitting inside every fold affordable.
"""

import numpy as np
from scipy import linalg, optimize
from scipy.linalg import lapack

from sidesway.tasks.arrays import Floats
from sidesway.tasks.surrogates.base import StandardizedRegressor, require

# The cost grows with the cube of the rows, so past these numbers an even selection is used.
_TUNING_ROWS = 400
MOST_ROWS = 2000


class GaussianProcess(StandardizedRegressor):
    """A linear trend, plus a Matérn 5/2 process with a length for each input, plus noise.

    The lengths and the three variances maximize the marginal likelihood under weak priors, in at
    most `max_steps` steps. At most 2,000 rows are used.
    """

    def __init__(self, max_steps: int = 40) -> None:
        self.max_steps = max_steps

    def _fit_standard(self, x: Floats, y: Floats) -> None:
        require(self.max_steps >= 1, "max_steps", self.max_steps, "at least 1")
        tuning, used = (slice(None, None, -(-len(y) // most)) for most in (_TUNING_ROWS, MOST_ROWS))
        length = 2 * np.sqrt(x.shape[1])
        prior = np.log([*[length] * x.shape[1], 1.0, 0.3 / x.shape[1], 0.02])
        found = optimize.minimize(
            _objective,
            prior,
            args=(prior, x[tuning], y[tuning]),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-3, 7)] * x.shape[1] + [(-14, 6)] * 3,
            options={"maxiter": self.max_steps, "ftol": 1e-4},
        )
        self.lengths_, self.variances_ = np.split(np.exp(found.x), [-3])
        x, y = x[used], y[used]
        self.points_ = x / self.lengths_
        covariance = _covariance(x, _matern(self.points_, self.points_)[0], self.variances_)
        self.weights_ = linalg.solve(covariance, y, assume_a="pos")
        self.trend_ = self.variances_[1] * self.weights_ @ x

    def _predict_standard(self, x: Floats) -> Floats:
        correlation = _matern(x / self.lengths_, self.points_)[0]
        return self.variances_[0] * (correlation @ self.weights_) + x @ self.trend_


def _matern(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The correlation k between two sets of points, and −(dk/dr)/r, which is in its gradient."""
    squared = a @ (-10 * b.T)
    squared += 5 * np.sum(a**2, axis=1)[:, None]
    squared += 5 * np.sum(b**2, axis=1)
    distance = np.sqrt(np.abs(squared))
    decay = np.exp(-distance)
    near = (1 + distance) * decay
    return near + squared * decay / 3, near * (5 / 3)


def _covariance(x: Floats, correlation: Floats, variances: Floats) -> Floats:
    process, trend, noise = variances
    covariance = process * correlation + (trend * x) @ x.T
    covariance.flat[:: len(x) + 1] += noise
    return covariance


def _objective(logs: Floats, prior: Floats, x: Floats, y: Floats) -> tuple[float, Floats]:
    """Minus the log posterior of the lengths' and variances' logarithms, and its gradient."""
    lengths, variances = np.split(np.exp(logs), [-3])
    points = x / lengths
    correlation, slope = _matern(points, points)
    factor = linalg.cholesky(_covariance(x, correlation, variances), check_finite=False)
    weights = lapack.dpotrs(factor, y)[0]
    upper = lapack.dpotri(factor)[0]
    # Rasmussen and Williams (2006), equation 5.9: each derivative is ½ tr(this · dK).
    pull = upper + upper.T - np.outer(weights, weights)
    pull.flat[:: len(y) + 1] -= np.diag(upper)
    sloped = pull * slope
    by_length = sloped.sum(axis=1) @ points**2 - np.sum(points * (sloped @ points), axis=0)
    by_variance = np.array([np.vdot(pull, correlation), np.vdot(x, pull @ x), np.trace(pull)])
    gradient = np.append(variances[0] * by_length, variances * by_variance / 2)
    precision = np.append(np.full(len(lengths), 1 / 1.5**2), np.full(3, 1 / 3**2))
    value = y @ weights / 2 + np.log(np.diag(factor)).sum() + precision @ (logs - prior) ** 2 / 2
    return float(value), gradient + precision * (logs - prior)
