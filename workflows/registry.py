"""The workflows. Each is a folder whose files have the same names for the same roles.

`workflow.py`   `plan(file: StudyFile) -> Plan`, and `execute(run: Run) -> None`, which works from
                `run.store` alone, so that a study can be resumed anywhere
`settings.py`   the tables of its file
`job.py`        what it sends to the workers, if anything
`solving.py`    the call of its methods, if it has several
`estimate.py`   `estimate(plan: Plan) -> Estimate` for a dry run, if its cost can be foreseen

They are found by name, so that a command imports only the one that it uses.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import match, quote, suggest

_WORKFLOWS = ("ida", "stripes", "reliability", "regression")


def find_workflow(name: object, source: object) -> ModuleType:
    return import_module(f"{_package(name, source)}.workflow")


def find_estimator(name: object, source: object) -> ModuleType | None:
    module = f"{_package(name, source)}.estimate"
    return import_module(module) if find_spec(module) else None


def _package(name: object, source: object) -> str:
    known = match(str(name), _WORKFLOWS)
    if not known:
        raise InputError(
            f"{source}: unknown workflow {quote(name)}. {suggest(str(name), _WORKFLOWS)}"
        )
    return f"{__package__}.{known}"
