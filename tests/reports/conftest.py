"""Real stores whose curves come from a formula, so that the right answers are known."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from distributed import Client

from sidesway.storage.layout import Layout
from sidesway.storage.result import Failure, Result
from sidesway.storage.store import Store
from sidesway.tasks.engines.interface import Outcome, Response
from sidesway.tasks.ida.capacity import Point, capacity
from sidesway.tasks.ida.trace import trace
from sidesway.workflows.ida import workflow
from sidesway.workflows.ida.cube import FIELDS
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

# Drift grows as this times Sa over the capacity, so the Sa at any drift is known too.
LAST_DRIFT = 0.05


def planted(z, records):
    """ln Sa = 0.3 + 0.3 z1 - 0.2 z2 + a scatter of 0.4 over the records, exactly."""
    scatter = np.random.default_rng(0).normal(size=records)
    scatter = (scatter - scatter.mean()) / scatter.std(ddof=1) if records > 1 else 0 * scatter
    spread = 0.4 + 0.04 * z[:, 1:2]
    return np.exp(0.3 + 0.3 * z[:, :1] - 0.2 * z[:, 1:2] + spread * scatter)


def curve(limit, rules, knee=1.0):
    """Past `knee` times its limit, a curve is all but flat."""
    if np.isnan(limit):
        return Result({}, Failure("timeout", "took <b>too</b> long"))

    def respond(sa):
        if sa >= limit:
            return Response(0.2, Outcome.COLLAPSE, 1)
        drifts = [0, LAST_DRIFT if knee == 1 else 0.005, LAST_DRIFT]
        return Response(float(np.interp(sa / limit, [0, knee, 1], drifts)), Outcome.STABLE, 1)

    points = trace(respond, rules) if limit else [Point(0.0, np.nan, Outcome.COLLAPSE)]
    values = dict(zip(("sa", "max_drift", "outcome"), zip(*points, strict=True), strict=True))
    names = ("collapse_sa", "collapse_cause", "resolution")
    return Result(values | dict(zip(names, capacity(points, rules), strict=True)))


@dataclass
class Studies:
    client: Client

    def run(self, path: Path, capacities=planted, knee=1.0) -> Store:
        """Run a study file. `capacities(z, records)` stands in for the time histories."""

        def fill(run, name, job, samples):
            names = [record.name for record in job.analyses.records]
            sizes = {
                "sample": samples.sizes["sample"],
                "record": names,
                "run": job.settings.most_runs,
            }
            if name not in run.store:
                limits = capacities(samples["z"].to_numpy(), len(names)).ravel()
                cube = run.store.cube(name, Layout(["sample", "record"], sizes, FIELDS))
                cube.write(
                    {task: curve(limit, job.settings, knee) for task, limit in enumerate(limits)}
                )

        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr(workflow, "trace_curves", fill)
            # The formula gives no story's drift, so there are no demands to describe.
            patch.setattr(workflow, "describe_demands", lambda *_: None)
            plan = read_study(path).plan()
            return run_plan(plan, path.with_suffix(".zarr"), Where(client=self.client))

    def write(self, path: Path, samples: int, records: int = 44, tables: str = "") -> Path:
        members = [f"farfield:{1 + index // 2}{'ab'[index % 2]}" for index in range(records)]
        path.write_text(
            f'[study]\nframe = "rc4"\nrecords = {["farfield"] if records == 44 else members}\n'
            f"[audit]\ncount = 0\n[sampling]\nsamples = {samples}\n{tables}",
            encoding="utf-8",
        )
        return path


@pytest.fixture(scope="session")
def studies(two_workers):
    return Studies(two_workers)


@pytest.fixture(scope="session")
def full(studies, tmp_path_factory):
    """A study with every stage on, under a name that a page or a spreadsheet could run."""
    folder = tmp_path_factory.mktemp("full")
    sa = np.geomspace(0.01, 20, 12)
    np.savetxt(folder / "site.txt", np.column_stack([sa, 1e-4 * sa**-2.5]))
    tables = (
        '[hazard]\ncurve = "site.txt"\n[p695]\ndesign_category = "dmax"\nperiod = 1.0\n'
        "[surrogates]\nfresh_samples = 12\nfolds = 3\npredictions = 1000"
    )
    return studies.run(studies.write(folder / "=1+<i>&زلزله.toml", 30, 44, tables))


@pytest.fixture(scope="session")
def broken(studies, tmp_path_factory):
    """Three tasks failed, one sample cannot stand, and the strongest curves are censored."""

    def capacities(z, records):
        limits = planted(z, records)
        limits[1, :3], limits[2] = np.nan, 0
        return limits

    tables = '[ida]\nmax_sa = 2.5\n[surrogates]\nmodels = ["rsm", "mlp"]'
    path = studies.write(tmp_path_factory.mktemp("broken") / "broken.toml", 16, 8, tables)
    return studies.run(path, capacities)
