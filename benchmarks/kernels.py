"""rc4 on the frames' kernel and on the scripts', and the first against its count of operations.

Usage: python benchmarks/kernels.py. Run it on an idle machine.
"""

import time
from collections import Counter
from unittest.mock import patch

import numpy as np
from scripts import RECORDS, Commands, ida
from threadpoolctl import threadpool_limits

from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.fast.running import Running
from sidesway.tasks.engines.general.engine import GeneralEngine
from sidesway.tasks.engines.opensees.frame import build, constraint_handler
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.frames import modal
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.frames.kinematics import Numbering

# Multiply-adds for one member, from the displacements to the forces on its joints.
PER_MEMBER = 40
COUNTERS = ("solutions", "sweeps", "changes")


def as_script(model):
    floors = build(commands := Commands(), model).floors
    commands.remove(next(command for command in commands if command.name == "wipe"))
    on_mass, on_stiffness = modal.rayleigh(model, modal.periods(model))
    commands.rayleigh(on_mass, 0.0, on_stiffness, 0.0)
    heights, handler = model.story_heights.tolist(), (constraint_handler(model),)
    return GeneralEngine(commands, Layout(floors, heights, model.gravity, 1, None, handler))


def counts(model):
    """How often the kernel does each thing, for each step of the records."""
    done, advance = Counter(), Running.advance

    def counting(running, *arguments, **named):
        done.subtract({name: int(running.clock[name]) for name in COUNTERS})
        converged = advance(running, *arguments, **named)
        done.update({name: int(running.clock[name]) for name in COUNTERS})
        return converged

    with patch.object(Running, "advance", counting):
        curves = ida(FastEngine(model), RECORDS)[0]
    steps = sum(response.steps for runs, _ in curves for *_, response in runs)
    return [done[name] / steps for name in COUNTERS]


def peak_rate(size=1500):
    """Multiply-adds a second in a large product of matrices, which is near a processor's best."""
    matrix, start = np.ones((size, size)), time.process_time()
    for _ in range(5):
        matrix @ matrix
    return 5 * size**3 / (time.process_time() - start)


def main():
    model, paces = build_model(read_frame("rc4")), []
    for name, engine in {"frames'": FastEngine(model), "scripts'": as_script(model)}.items():
        ida(engine, RECORDS[:1])
        curves, pace = min((ida(engine, RECORDS) for _ in range(3)), key=lambda found: found[1])
        median = np.exp(np.mean(np.log([found.sa for _, found in curves])))
        print(f"the {name} kernel: {pace * 1e6:.3f} µs a step; median capacity {median:.3f} g")
        paces.append(pace)
    unknowns = Numbering(model).free().size
    print(
        f"{paces[1] / paces[0]:.1f} times as long, with {engine.plan.counts['unknowns']} unknowns "
        f"against {unknowns}"
    )
    solutions, sweeps, changes = counts(model)
    members = sum(map(len, model.columns + model.beams))
    work = (solutions + changes) * unknowns**2 + sweeps * members * PER_MEMBER
    print(f"a step has {solutions:.2f} solutions, {sweeps:.2f} sweeps and {changes:.2f} changes")
    limit = work / peak_rate()
    print(
        f"{work:.0f} multiply-adds: {limit * 1e6:.3f} µs at the processor's best, and the kernel "
        f"takes {paces[0] / limit:.1f} times that"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
