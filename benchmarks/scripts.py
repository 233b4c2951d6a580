"""The general engine against a well-tuned OpenSeesPy, on buildings of the kinds that are scripted.

Usage: python benchmarks/scripts.py speed|agreement|height|study. Run it on an idle machine.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import buildings
import numpy as np
from threadpoolctl import threadpool_limits
from whole_study import analyses_in, command, first_result, opensees_seconds

import sidesway
from sidesway.tasks.engines import rest
from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.general.engine import GeneralEngine
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.opensees import ladder, library
from sidesway.tasks.engines.opensees.convergence import Convergence
from sidesway.tasks.engines.own import engine as own
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.searches import carry_out
from sidesway.tasks.ida.capacity import Cause, capacity
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import tracing

MODELS = {
    "Joint2D frame": buildings.joint_frame,
    "the same, Bilin": partial(buildings.joint_frame, kind="Bilin"),
    "panel-zone frame": buildings.panel_frame,
    "stick": buildings.stick,
    "3D frame": partial(buildings.space_frame, stories=2),
}
SOLVERS = ["ProfileSPD", "BandSPD", "BandGeneral", "UmfPack"]
ALGORITHMS = [ladder.FIRST_RUNG, (("KrylovNewton", "-maxDim", 6), 30)]
RECORDS = sidesway.read_records("farfield")


class Commands(list):
    def __getattr__(self, name):
        return lambda *arguments: self.append(Command(name, arguments))


def engines(build):
    floors = build(commands := Commands())
    handler = next(command.arguments for command in commands if command.name == "constraints")
    layout = Layout(floors, [buildings.STORY] * (len(floors) - 1), buildings.G, 1, None, handler)
    return GeneralEngine(commands, layout), own.replayed(commands, layout)


def ida(engine, records):
    """Each curve's runs and capacity, and the CPU seconds a step, with idle lanes and all."""
    period, settings = engine.periods()[0], IdaSettings()

    def curve(record, unscaled):
        search, runs = tracing(settings), []
        try:
            sa = next(search)
            while True:
                response = yield Request(engine, record, sa / unscaled, None, 0.1)
                runs.append((record, sa / unscaled, response))
                sa = search.send(response)
        except StopIteration as ended:
            return sorted(runs, key=lambda run: run[1]), capacity(ended.value, settings)

    searches = [curve(record, sidesway.spectrum(record, period)[0]) for record in records]
    start = time.process_time()
    curves = carry_out(searches, [record.npts for record in records])
    steps = sum(response.steps for runs, _ in curves for *_, response in runs)
    return curves, (time.process_time() - start) / steps


def strongest(record, seconds):
    count = round(seconds / record.dt)
    start = np.convolve(record.acceleration**2, np.ones(count), "valid").argmax()
    return replace(record, acceleration=record.acceleration[start : start + count])


def opensees_pace(opensees, runs, solver, algorithm):
    """CPU seconds a step, less the building of the model, and with no check for stalled steps."""
    seconds = steps = 0
    with (
        patch.object(own, "choose_system", lambda *_: solver),
        patch.object(ladder, "FIRST_RUNG", algorithm),
        patch.object(Convergence, "stalled", lambda self: False),
    ):
        for record, scale, _ in runs:
            start = time.process_time()
            opensees.respond(replace(record, acceleration=record.acceleration[:2]), scale)
            middle = time.process_time()
            steps += opensees.respond(record, scale).steps
            seconds += time.process_time() - 2 * middle + start
    return seconds / steps


def best_pace(opensees, curves, count):
    """On whole runs from low to high on the curves, by the solver that is quickest in a trial."""
    chosen = np.random.default_rng(0).permutation(len(curves))[:count]
    runs = [curves[c][0][int((i + 0.5) / count * len(curves[c][0]))] for i, c in enumerate(chosen)]
    record, scale, _ = runs[count // 2]
    opensees.periods()
    with patch.object(rest, "PERIODS", 0):
        # A few steps weed out the solvers that would take minutes over the trial.
        glance, trial = ([(strongest(record, seconds), scale, None)] for seconds in (0.1, 2))
        paces = {s: opensees_pace(opensees, glance, s, ALGORITHMS[0]) for s in SOLVERS}
        solvers = [s for s in SOLVERS if paces[s] < 3 * max(min(paces.values()), 1e-3)]
        ways = [(solver, algorithm) for solver in solvers for algorithm in ALGORITHMS]
        best = min(ways, key=lambda way: opensees_pace(opensees, trial, *way))
    return opensees_pace(opensees, runs, *best), f"{best[0]}, {best[1][0][0]}"


def speed():
    print(f"{'µs a step':18} {'unknowns':>8} OpenSeesPy     fast   ratio  lost  solver")
    for name, build in MODELS.items():
        fast, opensees = engines(build)
        curves, before = ida(fast, RECORDS)
        slow, way = best_pace(opensees, curves, 12 if name == "stick" else 3)
        quick = (before + ida(fast, RECORDS)[1]) / 2
        lost = sum(found.cause == Cause.LOST for _, found in curves)
        print(
            f"{name:18} {fast.plan.counts['unknowns']:8} {slow * 1e6:10.1f} {quick * 1e6:8.3f} "
            f"{slow / quick:7.0f} {lost:5}  {way}",
            flush=True,
        )


def agreement():
    """A run under 5% drift from each curve, on the strongest 6 s of each record."""
    records, errors, generator = [strongest(r, 6) for r in RECORDS], {}, np.random.default_rng(0)
    for name, build in MODELS.items():
        fast, opensees = engines(build)
        errors[name] = []
        for runs, _ in ida(fast, records)[0]:
            runs = [r for r in runs[1:] if r[2].outcome == Outcome.STABLE and r[2].max_drift < 0.05]
            record, scale, ours = runs[generator.integers(len(runs))]
            errors[name].append(abs(ours.max_drift / opensees.respond(record, scale).max_drift - 1))
    errors["all"] = np.concatenate(list(errors.values()))
    for name, found in errors.items():
        median, high, most = np.percentile(found, [50, 99, 100])
        print(
            f"{name:18} {len(found):4} runs: median {median:.4%}, 99th {high:.3%}, most {most:.3%}"
        )


def height():
    paces = {}
    for stories in (4, 40):
        fast = engines(partial(buildings.joint_frame, stories=stories))[0]
        paces[stories] = ida(fast, RECORDS[::2])[1]
        size = fast.plan.counts["unknowns"]
        print(f"{stories} stories, {size} unknowns: {paces[stories] * 1e6:.2f} µs a step")
    print(f"ten times the stories take {paces[40] / paces[4]:.1f} times as long")


def study():
    """Eight samples under the 44 records, from command to report: on a new install, and again."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "buildings.py").write_text(Path(buildings.__file__).read_text())
        script = "import buildings, openseespy.opensees as ops\nbuildings.joint_frame(ops)\n"
        (folder / "model.py").write_text(script)
        tables = '[study]\nframe = "model.py"\nrecords = ["farfield"]\n'
        (folder / "study.toml").write_text(f"{tables}[sampling]\nsamples = 8\nhinge_factors = true")
        first = first_result(folder)
        run = partial(command, folder / "second", "run", folder / "study.toml", "--workers", 2)
        studies = {
            state: run("--store", folder / f"{number}.zarr")
            for number, state in enumerate(["with the engine to compile", "with it compiled"])
        }
        analyses = analyses_in(folder / "0.zarr")
    fast, opensees = engines(buildings.joint_frame)
    curves = ida(fast, RECORDS)[0]
    pace, way = best_pace(opensees, curves, 3)
    slow = opensees_seconds(analyses, curves, pace)
    print(f"first result on a new model, compiling included: {first:.1f} s")
    print(f"{analyses:,} analyses in OpenSeesPy ({way}), on two cores: {slow:,.0f} s")
    for state, (seconds, memory, _) in studies.items():
        print(
            f"  {state}: {seconds:.0f} s, or {slow / seconds:.0f} times as fast, on two workers of "
            f"{memory / 1e6:.0f} MB at most"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, agreement, height, study)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    library.load().logFile(os.devnull, "-noEcho")
    with threadpool_limits(1):
        part()
