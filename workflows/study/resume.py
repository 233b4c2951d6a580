"""Refusing to mix the results of two different studies."""

import json
from dataclasses import replace

from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError
from sidesway.workflows.runtime.changes import differences
from sidesway.workflows.runtime.plan import Plan

_MOST_LISTED = 8


def resumed(store: Store, plan: Plan) -> Plan:
    """The plan as this store would carry it out. One with other inputs is refused."""
    plan = replace(plan, inputs=json.loads(json.dumps(plan.inputs)))
    if store.attributes:
        plan = _with_stored_demands(store, _with_stored_engine(store, plan))
        _require_same(store, plan)
    return plan


def _with_stored_engine(store: Store, plan: Plan) -> Plan:
    """The plan, on OpenSees if it leaves the engine open and the store began there."""
    if not plan.any_engine or store.inputs.get("structure", {}).get("engine") != "opensees":
        return plan
    engine, study = {"engine": "opensees"}, plan.study
    if "engine" in study["study"]:
        study = study | {"study": study["study"] | engine}
    inputs = plan.inputs | {"structure": plan.inputs["structure"] | engine}
    return replace(plan, study=study, inputs=inputs)


def _with_stored_demands(store: Store, plan: Plan) -> Plan:
    """A store that began without demands goes on without them, so that all its runs are alike."""
    inputs = {key: value for key, value in plan.inputs.items() if key != "demands"}
    kept = {"demands": store.inputs["demands"]} if "demands" in store.inputs else {}
    return replace(plan, inputs=inputs | kept)


def _require_same(store: Store, plan: Plan) -> None:
    before = {"workflow": store.workflow}
    before |= store.inputs if store.workflow == plan.workflow else plan.inputs
    changes = list(differences(before, {"workflow": plan.workflow} | plan.inputs))
    if not changes:
        return
    lines = changes[:_MOST_LISTED]
    if len(changes) > _MOST_LISTED:
        lines.append(f"and {len(changes) - _MOST_LISTED} more")
    remedy = "Undo that to resume it, or give another store with --store."
    if all(change.startswith("structure.own_model") for change in changes):
        remedy += " To rerun only the failed tasks with a repaired model: `sidesway retry --model`."
    listed = "".join(f"  {line}\n" for line in lines)
    raise InputError(f"{store.location} holds a study with other inputs:\n{listed}{remedy}")
