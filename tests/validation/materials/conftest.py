"""Driving a material through a history: in our rule, as the kernel does, and in OpenSees."""

import numpy as np
import pytest

from sidesway.tasks.engines.fast.jit import entry
from sidesway.tasks.engines.fast.rules import strained
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.engines.materials.material import at_rest
from sidesway.tasks.engines.opensees import library


@entry
def _strained(address, strain):
    return strained(address, strain)


class Bench:
    """`definitions` are (name, *arguments), tagged from 1 up. The last is the one tried."""

    @staticmethod
    def row(definitions):
        defined = {tag: (MATERIALS[name], a) for tag, (name, *a) in enumerate(definitions, 1)}
        return at_rest(len(definitions), defined)

    @staticmethod
    def step(row, strain):
        return _strained(row.ctypes.data, float(strain))

    def ours(self, definitions, strains):
        """Stresses and tangents, with the rule called at every step."""
        row = self.row(definitions)
        pieces = [self.step(row, strain) for strain in strains]
        return np.array([(piece.stress, piece.tangent) for piece in pieces]).T

    def promised(self, definitions, strains):
        """The same with the rule called only where a promise ends, and the share of steps saved."""
        row, found, saved = self.row(definitions), [], 0
        piece, origin, last = self.step(row.copy(), 0.0), 0.0, 0.0
        for strain in strains:
            if piece.low <= strain <= piece.high and piece.heading * (strain - last) >= 0:
                found.append((piece.stress + piece.slope * (strain - origin), piece.slope))
                saved += 1
            else:
                if last != origin:
                    self.step(row, last)
                piece, origin = self.step(row, strain), strain
                found.append((piece.stress, piece.tangent))
            last = strain
        return *np.array(found).T, saved / len(strains)

    @staticmethod
    def theirs(definitions, strains, ops=None):
        """Stresses and tangents from OpenSeesPy, or from another `ops`."""
        ops = ops or library.load()
        ops.wipe()
        ops.model("basic", "-ndm", 1, "-ndf", 1)
        for tag, (name, *arguments) in enumerate(definitions, 1):
            ops.uniaxialMaterial(name, tag, *arguments)
        ops.testUniaxialMaterial(len(definitions))
        found = []
        for strain in strains:
            ops.setStrain(float(strain))
            found.append((ops.getStress(), ops.getTangent()))
        return np.array(found).T

    @staticmethod
    def history(generator, reach, steps=1500):
        """Growing cycles that drift to one side, with small reversals on them, up to `reach`."""
        time = np.linspace(0, 1, steps + 1)[1:]
        waves = sum(
            weight * np.sin(2 * np.pi * (cycles * time * generator.uniform(0.7, 1.3) + phase))
            for weight, cycles, phase in zip(
                [
                    1,
                    generator.uniform(0, 0.8),
                    generator.uniform(0, 0.3),
                    generator.uniform(0, 0.05),
                ],
                [9, 4, 31, 120],
                generator.random(4),
                strict=True,
            )
        )
        swell = time ** generator.uniform(0.5, 2.5) * (
            1.2 + np.sin(generator.uniform(5, 25) * time)
        )
        strains = swell * waves + generator.normal(0, 0.7) * time**2
        return reach * strains / abs(strains).max()


@pytest.fixture(scope="session")
def bench():
    return Bench()
