import numpy as np
import pytest

from sidesway import InputError
from sidesway.tasks.sampling import hinge_factors, latin_hypercube
from sidesway.tasks.surrogates.comparison import compare
from sidesway.tasks.surrogates.features import Features, physical_features
from sidesway.tasks.surrogates.sensitivity import shapley_effects, sobol_indices
from sidesway.tasks.surrogates.stored import stored_surrogate
from sidesway.tasks.surrogates.surrogate import KINDS, train
from sidesway.tasks.surrogates.training import Training


def study(targets, z, kinds):
    names = tuple(f"v{index}" for index in range(z.shape[1]))
    training = Training(names, z, targets, Features.plain(np.eye(len(names))))
    fits = {(kind, "mean_ln_sa"): train(kind, "mean_ln_sa", training, 5, 0) for kind in kinds}
    return compare(training, fits, kinds, 10_000, 0)


def test_terms_are_chosen_inside_the_folds():
    """On noise, terms chosen on all rows would score about 0.3 even when refitted in each fold."""
    random = np.random.default_rng(0)
    z, noise = random.normal(size=(282, 12)), random.normal(size=(3, 282))
    scores = study(noise, z, ["rsm"]).sel(model="rsm", target="mean_ln_sa")
    assert scores["r_fit"] > 0.3 and scores["r_cv"] < 0.12
    assert scores["rmse_fit"] < noise[1].std() < scores["rmse_cv"]


def test_comparisons_and_stored_models_of_a_known_function():
    z = np.vstack([np.zeros(3), np.random.default_rng(0).normal(size=(60, 3))])
    targets = np.tile(0.3 + 0.4 * z[:, 0], (3, 1))
    targets[:, 0] = 9  # The mean model must not be trained on.
    found = study(targets, z, list(KINDS))
    for model in KINDS:
        own = found.sel(model=model, target="mean_ln_sa")
        np.testing.assert_allclose(own["predicted_percentile"], [-0.098, 0.3, 0.698], atol=0.01)
        assert own["fitted"][0] == pytest.approx(0.3, abs=0.01)
        restored = stored_surrogate(found, "mean_ln_sa", model)
        np.testing.assert_allclose(restored.predict(z), own["fitted"], atol=1e-12)
    errors = found["rmse_cv"].sel(target="mean_ln_sa")
    assert stored_surrogate(found, "Mean ln Sa").rmse_cv == errors.min()
    with pytest.raises(InputError, match="no surrogate of std_ln_sa"):
        stored_surrogate(found, "std_ln_sa")
    with pytest.raises(InputError, match="Did you mean 'gmdh'"):
        stored_surrogate(found, "mean_ln_sa", "gmhd")


def test_hinge_features_are_what_the_factors_add_up_to():
    factors, z = hinge_factors(), latin_hypercube(2000, 12, 0)
    f = factors.values(z)
    found = physical_features(factors.names, factors.cholesky, f).of(z)
    beam, column = np.log(f[:, 0] + f[:, 1]), np.log(f[:, 6] + f[:, 7])
    np.testing.assert_allclose(found[:, [0, 6]].T, [column + beam, column - beam], atol=0.02)
    strengths = f[:, [3, 9]] * f[:, [4, 10]] ** 0.6
    np.testing.assert_allclose(found[:, 9], np.log(strengths[:, 1] / strengths[:, 0]), atol=0.01)


def test_sobol_indices_of_a_product():
    first, total = sobol_indices(lambda z: 2 * z[:, 0] + z[:, 0] * z[:, 1] + z[:, 2], 4)
    np.testing.assert_allclose(first, np.array([4, 0, 1, 0]) / 6, atol=0.02)
    np.testing.assert_allclose(total, np.array([5, 1, 1, 0]) / 6, atol=0.02)


def test_shapley_effects_of_correlated_normals():
    """For x1 + x2 + 2·x3 with x2 and x3 correlated, each of the pair takes ρ²/2 of the other's."""
    rho = 0.8
    cholesky = np.linalg.cholesky([[1, 0, 0], [0, 1, rho], [0, rho, 1]])
    effects, errors = shapley_effects(lambda z: z @ cholesky.T @ [1, 1, 2], cholesky)
    exact = np.array([1, 1 + 2 * rho + 1.5 * rho**2, 4 + 2 * rho - 1.5 * rho**2]) / (6 + 4 * rho)
    assert np.all(np.abs(effects - exact) < 3 * errors) and errors.max() < 0.025
    assert effects.sum() == pytest.approx(1)


def test_one_variable_has_all_of_the_variance():
    shares = [*sobol_indices(np.ravel, 1), shapley_effects(np.ravel, np.eye(1))[0]]
    np.testing.assert_allclose(shares, 1, atol=0.01)
