"""A study's structure and analyses, as a plan or a store keeps them."""

from typing import Any

from sidesway.storage.store import Store
from sidesway.tasks.motions.dataset import from_dataset
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.analyses import Analyses
from sidesway.workflows.study.kept import Kept
from sidesway.workflows.study.structure import Structure


def structure_inputs(structure: Structure) -> dict[str, Any]:
    """Without the time-out, which changes no result and so may change between runs."""
    return {key: value for key, value in structure.to_json().items() if key != "timeout"}


def structure_extras(structure: Structure) -> dict[str, Any]:
    """What was found of a script, for the user and the report."""
    return {"found": structure.findings.to_json()} if structure.findings else {}


def stored_structure(source: Store | Plan) -> Structure:
    timeout = source.study["study"]["task_timeout"]
    return Structure.from_json(source.inputs["structure"] | {"timeout": timeout})


def stored_analyses(source: Store | Plan, stop_drift: float) -> Analyses:
    read = source.read if isinstance(source, Store) else source.datasets.__getitem__
    records = read("records")
    return Analyses(
        stored_structure(source),
        read("samples")["variable"].to_numpy().tolist(),
        from_dataset(records),
        records["sa"].to_numpy().tolist(),
        stop_drift,
        source.study["study"]["time_step"],
        stored_kept(source),
    )


def stored_kept(source: Store | Plan) -> Kept:
    stories = source.inputs.get("demands", {}).get("stories", 0)
    return Kept(stories, 2 if source.study["study"].get("components") else 1)
