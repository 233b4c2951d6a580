"""`sidesway pushover`."""

from sidesway.cli.options import (
    Direction,
    EngineName,
    FloorNodes,
    FrameArgument,
    Gravity,
    StoryHeights,
    model_table,
)
from sidesway.cli.output import Json, notice, print_json, print_table
from sidesway.workflows.single import pushover

_FACTS = ("periods", "weight", "max_base_shear", "yield_roof_drift", "ultimate_roof_drift")
_P695 = ("effective_yield_roof_drift", "ductility")
_CURVE = ("complete", "roof_drift", "base_shear")


def command(
    frame: FrameArgument,
    engine: EngineName = None,
    floor_nodes: FloorNodes = None,
    gravity: Gravity = None,
    direction: Direction = None,
    story_heights: StoryHeights = None,
    as_json: Json = False,
) -> None:
    """Give a frame's periods, and push it over with loads in the shape of its first mode."""
    curve = pushover(
        frame, engine=engine, model=model_table(floor_nodes, gravity, direction, story_heights)
    )
    if as_json:
        print_json({name: getattr(curve, name) for name in _FACTS + _P695 + _CURVE})
    else:
        print_table(
            [
                ("periods (s)", ", ".join(f"{period:.4g}" for period in curve.periods[:4])),
                ("weight", curve.weight),
                ("peak base shear", curve.max_base_shear),
                ("peak base shear / weight", curve.max_base_shear / curve.weight),
                ("yield roof drift", curve.yield_roof_drift),
                ("ultimate roof drift", curve.ultimate_roof_drift),
                ("FEMA P695 yield roof drift, at T1", curve.effective_yield_roof_drift),
                ("FEMA P695 ductility, at T1", curve.ductility),
            ]
        )
    if not curve.complete:
        notice(
            "Warning: the push ended before the shear fell to 80% of its peak, so the ultimate "
            "drift is only a lower bound."
        )
