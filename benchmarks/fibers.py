"""The general engine against a well-tuned OpenSeesPy, on buildings with fibers.

Usage: python benchmarks/fibers.py speed|agreement|study. Run it on an idle machine.
"""

import argparse
import os
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest.mock import patch

import buildings
import fiber_buildings
import numpy as np
from scripts import ALGORITHMS, RECORDS, SOLVERS, engines, ida, opensees_pace, strongest
from threadpoolctl import threadpool_limits
from whole_study import analyses_in, command, first_result, opensees_seconds

import sidesway
from sidesway.tasks.engines import rest
from sidesway.tasks.engines.interface import Outcome, Request
from sidesway.tasks.engines.opensees import ladder, library
from sidesway.tasks.engines.searches import carry_out

MODELS = {
    "steel frame": partial(fiber_buildings.steel_frame, stories=3, bays=2),
    "concrete frame": partial(fiber_buildings.concrete_frame, stories=3, bays=2),
    "buckling braces": partial(fiber_buildings.braced_frame, stories=2),
    "3D concrete": partial(fiber_buildings.space_frame, stories=1),
}
# Of Sa(T1) in g, from first yield to near collapse.
LEVELS = (0.4, 0.8, 1.3, 2.0)


def requests(fast, records, dt=None):
    period = fast.periods()[0]
    return [
        Request(
            fast, record, LEVELS[i % len(LEVELS)] / sidesway.spectrum(record, period)[0], dt, 0.1
        )
        for i, record in enumerate(records)
    ]


def together(asked):
    def search(request):
        return (yield request)

    return carry_out(list(map(search, asked)), [request.record.npts for request in asked])


def best_pace(opensees, asked):
    """CPU seconds a step, by the solver and then the algorithm that are quickest in a trial."""
    runs = [(request.record, request.scale, None) for request in asked]
    trial = [(strongest(runs[-1][0], 0.2), runs[-1][1], None)]
    solver = min(SOLVERS, key=lambda s: opensees_pace(opensees, trial, s, ALGORITHMS[0]))
    algorithm = min(ALGORITHMS, key=lambda a: opensees_pace(opensees, trial, solver, a))
    return opensees_pace(opensees, runs, solver, algorithm), f"{solver}, {algorithm[0][0]}"


def speed():
    """On the strongest 2 s of each record. OpenSeesPy takes one record at each level."""
    print(f"{'µs a step':18} OpenSeesPy     fast   ratio  lost  solver")
    for name, build in MODELS.items():
        fast, opensees = engines(build)
        asked = requests(fast, [strongest(record, 2) for record in RECORDS])
        start = time.process_time()
        responses = together(asked)
        quick = (time.process_time() - start) / sum(response.steps for response in responses)
        slow, way = best_pace(opensees, asked[: len(LEVELS)])
        lost = sum(response.outcome == Outcome.LOST for response in responses)
        print(
            f"{name:18} {slow * 1e6:10.0f} {quick * 1e6:8.1f} {slow / quick:7.0f} {lost:5}  {way}",
            flush=True,
        )


def agreement():
    """On the strongest 3 s of 11 records, short of collapse.

    Runs in which OpenSees has to leave Newton's method, or cut a step, are also counted apart.
    """
    errors, troubled, climb = {}, [], ladder.Ladder._climb

    def noting(self, *arguments):
        troubled[-1] = True
        return climb(self, *arguments)

    for name, build in MODELS.items():
        fast, opensees = engines(build)
        asked, errors[name] = requests(fast, [strongest(r, 3) for r in RECORDS[::4]]), []
        for request, ours in zip(asked, together(asked), strict=True):
            troubled.append(False)
            with patch.object(ladder.Ladder, "_climb", noting):
                theirs = request._replace(engine=opensees).respond()
            if theirs.outcome == Outcome.STABLE and theirs.max_drift < 0.05:
                errors[name].append(abs(ours.max_drift / theirs.max_drift - 1))
            else:
                troubled.pop()
    errors["all"] = np.concatenate(list(errors.values()))
    errors["by Newton alone"] = errors["all"][~np.array(troubled)]
    for name, found in errors.items():
        median, high, most = np.percentile(found, [50, 95, 100])
        print(
            f"{name:18} {len(found):3} runs: median {median:.4%}, 95th {high:.3%}, most {most:.3%}"
        )


def study():
    """The steel frame under the 44 records, from command to report, with nothing compiled yet.

    What comes before and after the curves is half of the mean model's study, so samples gain more.
    """
    with tempfile.TemporaryDirectory() as name:
        folder, studies = Path(name), {}
        for module in map(Path, (buildings.__file__, fiber_buildings.__file__)):
            (folder / module.name).write_text(module.read_text())
        script = "import fiber_buildings, openseespy.opensees as ops\nFy = 50.0\n"
        (folder / "model.py").write_text(f"{script}fiber_buildings.steel_frame(ops, 3, 2, Fy)\n")
        first = first_result(folder)
        tables = '[study]\nframe = "model.py"\nrecords = ["farfield"]\n[sampling]\n'
        varied = '[sampling.variables]\nFy = { distribution = "lognormal", mean = 50, std = 4 }\n'
        for samples in (0, 8):
            path = folder / f"of{samples}.toml"
            path.write_text(f"{tables}samples = {samples}\n{varied if samples else ''}")
            seconds, _, printed = command(folder / f"cache{samples}", "run", path, "--workers", 2)
            studies[samples] = seconds, analyses_in(printed["store"])
    fast, opensees = engines(MODELS["steel frame"])
    curves = ida(fast, RECORDS)[0]
    # Whole records, whose quiet parts are quick in OpenSees too.
    pace, way = best_pace(opensees, requests(fast, RECORDS[:3])[1:])
    print(f"first result on a new model, compiling included: {first:.1f} s")
    for samples, (seconds, analyses) in studies.items():
        slow = opensees_seconds(analyses, curves, pace)
        print(f"{samples} samples, {analyses:,} analyses: {seconds:.0f} s on two workers")
        print(f"  OpenSeesPy ({way}) on two cores: {slow:,.0f} s, or {slow / seconds:.0f} times")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, agreement, study)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    library.load().logFile(os.devnull, "-noEcho")
    # The free vibration after each record would cost both engines alike.
    with threadpool_limits(1), patch.object(rest, "PERIODS", 0):
        part()
