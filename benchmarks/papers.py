"""The figures of docs/papers.md for the steel and the concrete paper, from finished stores.

Usage: python benchmarks/papers.py COMMAND [STORE [STORE]]
  steel STRIPES           each method against Monte Carlo, that one's own error, and Cornell's fit
  modes STRIPES           the curves with one Λ for all modes, from paired runs of 8 samples
  surrogates IDA          the four comparisons, and the total curves
  noise IDA               how much of the error in σ comes of tracing, from 6 samples traced again
  learning IDA            the held-out R of σ, against the number of samples that `gp` is fitted to
  designs IDA COMPOSITE   surrogates from a central composite design, tested on the hypercube
  adaptive IDA ADAPTIVE   an adaptive study against one of fixed size
  coverage                how often the adaptive design's precision holds, on made-up capacities
"""

import sys
from dataclasses import replace
from unittest import mock

import numpy as np
from scipy import special
from sklearn.model_selection import KFold

from sidesway.storage.store import open_store
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.fragility.criteria import stored_capacities
from sidesway.tasks.fragility.summary import stored_curve
from sidesway.tasks.frames.steel import equations
from sidesway.tasks.ida.capacity import Point, capacity
from sidesway.tasks.ida.trace import next_sa
from sidesway.tasks.sampling import latin_hypercube
from sidesway.tasks.sampling.batches import batched_normals
from sidesway.tasks.stripes.counts import fit_curve
from sidesway.tasks.stripes.demand import exceedance, summarize
from sidesway.tasks.stripes.problem import Problem
from sidesway.tasks.surrogates.adaptive import look_ahead
from sidesway.tasks.surrogates.features import Features, physical_features
from sidesway.tasks.surrogates.gaussian_process import GaussianProcess
from sidesway.tasks.surrogates.training import Training, usable_targets
from sidesway.workflows.ida.cube import curve_job
from sidesway.workflows.ida.decision.true_errors import measure
from sidesway.workflows.stripes.rounds import log_drift
from sidesway.workflows.study.sampling import Sampling
from sidesway.workflows.study.stored import stored_analyses

PAIRED, RETRACED = 8, 6


def cells(values, digits=3):
    return " / ".join(f"{value:.{digits}f}" for value in np.ravel(values))


def steel(store):
    found, cube = store.read("stripes"), store.read("monte-carlo")
    reference = found.sel({"method": "monte-carlo"})
    print(f"{cube.sizes['sample']} samples; collapses {int(reference['collapses']):,}")
    print(f"median {cells(reference['median'], 2)}; dispersion {cells(reference['dispersion'], 2)}")
    if cube.sizes["variable"] == 1:
        error = reference_error(stripes_problem(store), log_drift(cube), cube["value"][:, 0, 0])
        print(f"Monte Carlo's largest standard error {cells(error.max(axis=1))}")
    for method in found["method"].to_numpy()[1:]:
        own = found.sel({"method": method})
        errors = cells(own["error"], 1), cells(own["max_difference"])
        print(f"| `{method}` | {int(own['analyses']):,} | {' | '.join(errors)} |")
    print(
        "Cornell's a, b and scatter",
        cells(found[["cornell_a", "cornell_b", "cornell_scatter"]].to_array(), 4),
    )


def stripes_problem(store):
    found, stop = store.read("stripes"), store.study["stripes"]["collapse_drift"]
    sa, limits = found["sa"].to_numpy(), found["drift_limit"].to_numpy()
    return Problem(sa, limits, 0, np.empty((0, 0)), collapse_drift=stop)


def curves(problem, drifts):
    return exceedance(summarize(drifts.reshape(-1, drifts.shape[-1]).T), problem)


def reference_error(problem, drifts, values):
    """By the jackknife, with neighboring strata of the one variable standing in for repeats."""
    order, count = np.argsort(values.to_numpy()), len(drifts)
    pulls = [(count - 1) * curves(problem, np.delete(drifts, row, axis=0)) for row in order]
    return np.sqrt((np.diff(pulls, axis=0) ** 2).mean(axis=0) / (2 * count))


def modes(store):
    problem, cube = stripes_problem(store), store.read("monte-carlo").isel(sample=slice(PAIRED))
    analyses, now = stored_analyses(store, problem.collapse_drift), log_drift(cube)
    column, before = equations.wide_flange_column, np.empty(now.shape)
    with mock.patch.object(
        equations, "wide_flange_column", lambda *given: replace(column(*given), mode_ratio=1.0)
    ):
        engines = [analyses.standing_engine(row) for row in cube["value"][:, 0].values.tolist()]
    for sample, record, run in np.ndindex(now.shape):
        response = analyses.respond(engines[sample], record, problem.intensities[run])
        stands = response.outcome == Outcome.STABLE
        before[sample, record, run] = np.log(response.max_drift) if stands else np.inf
    pair = [curves(problem, drifts) for drifts in (before, now)]
    medians = np.array([[fit_curve(problem.intensities, c).median for c in own] for own in pair])
    print(f"{now.size:,} pairs; collapses {np.isinf(before).sum()} → {np.isinf(now).sum()}")
    print(f"medians move by {cells(100 * (medians[1] / medians[0] - 1), 2)}%")
    print(f"probabilities by at most {cells(np.abs(pair[1] - pair[0]).max(axis=1))}")


def total(store):
    return stored_curve(store.read("fragility"), "total")


def surrogates(store):
    found = store.read("surrogates")
    observed = found["observed_percentile"]
    worst = 100 * abs(found["predicted_percentile"] / observed - 1).max("percentile")
    print(f"{found.sizes['sample'] - 1} samples; each cell lists {found['target'].to_numpy()}")
    print(f"mean model {cells(found['mean_model'])}; Sa {cells(found['mean_model_sa'], 2)}")
    print("16 / 50 / 84%:", "; ".join(map(cells, observed)))
    print(f"total: median {total(store).median:.3f} g, dispersion {total(store).dispersion:.3f}")
    print("the surrogates' medians", cells(found["total_median"]))
    print("and dispersions", cells(found["total_dispersion"]))
    shapley = store.read("sensitivity")["shapley"].sel(target="mean_ln_sa").to_series()
    print("Shapley effects on mean ln Sa", shapley.nlargest(3).round(2).to_dict())
    print("| model | R, training | R, CV | Sa at Z = 0 | worst percentile, % |")
    for model in found["model"].to_numpy():
        own = found.sel(model=model)
        row = [cells(own["r_fit"]), cells(own["r_cv"]), cells(own["predicted_sa"], 2)]
        row += [cells(worst.sel(model=model), 1)]
        print(f"| `{model}` | {' | '.join(row)} |")


def learning(store):
    samples, capacities = store.read("samples"), stored_capacities(store.read("ida"))
    joint = Sampling(**store.study["sampling"]).distribution()
    factor = np.eye(len(joint.names)) if joint.cholesky is None else joint.cholesky
    features = physical_features(joint.names, factor, samples["value"].to_numpy())
    study = Training(joint.names, samples["z"].to_numpy(), usable_targets(capacities), features)
    rows = study.rows("std_ln_sa")
    x, y = features.of(study.z[rows]), study.values("std_ln_sa")[rows]
    for share in (1 / 8, 1 / 4, 1 / 2, 1):
        found, generator = np.empty((4, len(y))), np.random.default_rng(0)
        for seed, held_out in enumerate(found):
            for fitted, tested in KFold(10, shuffle=True, random_state=seed).split(x):
                some = generator.permutation(fitted)[: round(share * len(fitted))]
                held_out[tested] = GaussianProcess().fit(x[some], y[some]).predict(x[tested])
        print(f"fitted to {len(some)} samples: R = {np.corrcoef(y, found)[0, 1:].mean():.2f}")


def designs(store, composite):
    if store.inputs["records"] != composite.inputs["records"]:
        sys.exit("The two studies must have the same records.")
    own, other = store.read("surrogates"), composite.read("surrogates")
    capacities = stored_capacities(store.read("ida"))
    drawn = replace(capacities, sa=capacities.sa[1:], cause=capacities.cause[1:])
    tested = measure(other, store.read("samples").isel(sample=slice(1, None)), drawn)
    for name, study in {"hypercube": store, "composite": composite}.items():
        print(f"{name}: median {total(study).median:.3f}, dispersion {total(study).dispersion:.3f}")
    print("| model | hypercube, CV | composite, CV | composite, on the hypercube's samples |")
    for model in own["model"].to_numpy():
        scores = own["r_cv"], other["r_cv"], tested["r_fresh"]
        print(f"| `{model}` | {' | '.join(cells(r.sel(model=model)) for r in scores)} |")


def adaptive(store, batched):
    for name, study in {"fixed": store, "adaptive": batched}.items():
        outcome, curve = study.read("ida")["outcome"], total(study)
        print(
            f"{name}: {len(outcome) - 1} samples, {int((outcome > 0).sum()):,} analyses, "
            f"median {curve.median:.3f} g, dispersion {curve.dispersion:.3f}"
        )
    sa = total(store).intensity(np.linspace(0.001, 0.999, 999))
    gap = np.abs(total(store).probability(sa) - total(batched).probability(sa)).max()
    print(f"precision by batch {cells(batched.read('precision')['precision'], 4)}; gap {gap:.4f}")


def smooth(z):
    return 0.3 * z[:, 0] + 0.15 * z[:, 1] * z[:, 2], np.full(len(z), 0.4)


def rough(z):
    """With a kink, and ripples too fine for any surrogate."""
    level, kink = z[:, :4].sum(axis=1) / 2, np.abs(z[:, 4] - z[:, 5])
    mean = 0.28 * level - 0.03 * level**2 - 0.09 * kink + 0.03 * np.sin(97 * z[:, 7])
    return mean, 0.55 + 0.03 * np.tanh(level) + 0.03 * np.sin(89 * z[:, 8])


def coverage(aim=0.01, seeds=40):
    def curve(mean, std):
        spread = np.sqrt(mean.var(ddof=1) + np.mean(std**2))
        return special.ndtr((np.linspace(-2, 2, 81) - mean.mean()) / spread)

    for model, dimension in ((smooth, 3), (rough, 12)):
        exact, found = curve(*model(latin_hypercube(500_000, dimension, 0))), []
        names, features = ("z",) * dimension, Features.plain(np.eye(dimension))
        for seed in range(seeds):
            picked, precision = [], np.inf
            while precision > aim:
                mean, std = model(z := batched_normals(picked, dimension, seed))
                training = Training(names, z, np.array([mean, mean, std]), features)
                precision, pick = look_ahead(training, seed)
                picked.append(pick)
            found.append([len(z) - 1, precision, np.abs(curve(mean[1:], std[1:]) - exact).max()])
        samples, stated, error = np.transpose(found)
        print(
            f"{model.__name__}: {samples.mean():.0f} samples on average; of {seeds} runs, "
            f"{np.sum(error <= stated)} within their stated precision and {np.sum(error <= aim)} "
            f"within {aim}"
        )


def noise(store):
    job, cube = curve_job(store), store.read("ida").isel(sample=slice(1, 1 + RETRACED))
    values = store.read("samples")["value"].to_numpy()[1:].tolist()
    logs, rules = np.log(cube["collapse_sa"].to_numpy()), job.settings
    finer, shifted = np.empty((2, *logs.shape))
    factors = 2 ** np.random.default_rng(0).uniform(-0.5, 0.5, logs.shape)
    runs = [cube[name].to_numpy() for name in ("sa", "max_drift", "outcome")]
    fine = rules.model_copy(update={"resolution": rules.resolution / 4})
    for sample, record in np.ndindex(logs.shape):
        if record == 0:
            engine = job.analyses.standing_engine(values[sample])
        stored = map(Point, *(array[sample, record].tolist() for array in runs))
        asked = (job.analyses, engine, record)
        finer[sample, record] = traced(*asked, [p for p in stored if p.outcome], fine, 1.0)
        shifted[sample, record] = traced(*asked, [], rules, factors[sample, record])
    error = float(store.read("surrogates")["mse_cv"].sel(target="std_ln_sa").min())
    spread = float(store.read("surrogates")["observed"].sel(target="std_ln_sa").var())
    print(f"{logs.size} curves; σ varies by {spread**0.5:.4f}; best CV error {error**0.5:.4f}")
    # Two tracings each have their own error, so their difference has twice the variance.
    changes = {"a finer bracket": finer - logs, "other intensities": (shifted - logs) / 2**0.5}
    for name, change in changes.items():
        # To first order, σ moves by each change times its record's score, over n − 1.
        scores = (logs - logs.mean(axis=1, keepdims=True)) / logs.std(axis=1, ddof=1, keepdims=True)
        parts = (scores * change) ** 2 * logs.shape[1] / (logs.shape[1] - 1) ** 2
        share, doubt = parts.mean() / error, parts.std() / parts.size**0.5 / error
        print(
            f"{name}: {np.sqrt(np.mean(change**2)):.4f} in ln Sa, {parts.mean() ** 0.5:.4f} in σ: "
            f"{share:.1%} ± {doubt:.1%} of the squared error; it alone would hold R to "
            f"{np.sqrt(1 - parts.mean() / spread):.3f}"
        )


def traced(analyses, engine, record, points, rules, factor):
    """ln capacity, going on from `points`, with every intensity `factor` times the usual one."""
    while len(points) < rules.most_runs and (sa := next_sa(points, rules)):
        response = analyses.respond(engine, record, factor * sa)
        points.append(Point(sa, response.max_drift, response.outcome))
    return np.log(factor * capacity(points, rules).sa)


if __name__ == "__main__":
    everything = steel, modes, surrogates, noise, learning, designs, adaptive, coverage
    commands = {function.__name__: function for function in everything}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*map(open_store, sys.argv[2:]))
