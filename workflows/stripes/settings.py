"""The tables of a stripes study's file, and what it samples by default."""

from pydantic import field_validator

from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.steel.section import SteelSection
from sidesway.tasks.frames.units import SYSTEMS
from sidesway.tasks.sampling import Variable
from sidesway.tasks.stripes.settings import StripesSettings
from sidesway.workflows.risk.settings import RiskSettings
from sidesway.workflows.study.sampling import Sampling
from sidesway.workflows.study.settings import Study

DEFAULT_SAMPLES = 300
# Of the yield stress: 28 MPa on 240 (Asadi and Abbasi 2024).
_YIELD_VARIATION = 28 / 240


class StripesStudy(RiskSettings, Study):
    stripes: StripesSettings = StripesSettings()

    @field_validator("sampling")
    @classmethod
    def _check_design(cls, sampling: Sampling) -> Sampling:
        if sampling.design != "latin-hypercube":
            raise ValueError(
                f"the {sampling.design} design is for the ida workflow. Remove it: here "
                "stripes.methods says how models are chosen."
            )
        return sampling


def default_variables(frame: Frame) -> dict[str, Variable]:
    """The default variable of a frame that is all of one steel."""
    grades = {s.yield_stress if isinstance(s, SteelSection) else 0 for s in frame.sections.values()}
    if len(grades) > 1 or not (mean := grades.pop() * SYSTEMS[frame.frame.units].mpa):
        return {}
    spelled = {"distribution": "normal", "mean": mean, "std": mean * _YIELD_VARIATION}
    return {"fy": Variable.model_validate(spelled)}
