"""Models as lists of commands, in the general engine and in OpenSeesPy."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.general.engine import GeneralEngine
from sidesway.tasks.engines.opensees import history
from sidesway.tasks.engines.own.engine import replayed
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.motions.record import Record


class Commands(list):
    """Takes OpenSeesPy's calls, and keeps them."""

    def __getattr__(self, name):
        return lambda *arguments: self.append(
            Command(name, arguments, f"model, line {len(self) + 1}")
        )

    def gravity(self, handler="Transformation"):
        self.constraints(handler)
        self.numberer("RCM")
        self.system("BandGeneral")
        self.test("NormDispIncr", 1e-10, 50)
        self.algorithm("Newton")
        self.integrator("LoadControl", 0.5)
        self.analysis("Static")
        self.analyze(2)
        self.loadConst("-time", 0.0)

    def engines(self, floors, height=156.0, direction=1, up=None, across=None):
        handler = [c.arguments for c in self if c.name == "constraints"][-1]
        heights = [height] * (len(floors) - 1)
        layout = Layout(floors, heights, 386.1, direction, None, handler, up, across)
        return GeneralEngine(list(self), layout), replayed(list(self), layout)


@pytest.fixture
def ops(monkeypatch):
    # What is left of a difference is then ours.
    monkeypatch.setattr(history, "TOLERANCE", 1e-10)
    return Commands()


@pytest.fixture(scope="session")
def buildings():
    return SimpleNamespace(**runpy.run_path(Path(__file__).parents[3] / "benchmarks/buildings.py"))


@pytest.fixture(scope="session")
def shaking():
    """Seeded random waves of a peak of 1 g, which grow, so that the last drift is the largest."""

    def make(seed, steps=300):
        generator, time = np.random.default_rng(seed), np.arange(steps) * 0.01
        turns = np.outer(time, generator.uniform(0.4, 6, 12)) + generator.random(12)
        waves = np.sin(2 * np.pi * turns) @ generator.random(12) * time
        return Record(f"seed {seed}", 0.01, waves / abs(waves).max())

    return make
