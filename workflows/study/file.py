"""Study files: finding one, and handing it to its workflow."""

import logging
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from sidesway.tasks.engines.own.model import is_own_model, split_spec
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.tasks.inputs.names import fold, match, suggest
from sidesway.tasks.inputs.paths import exists, locate
from sidesway.tasks.inputs.settings import Settings, read_toml, validate
from sidesway.workflows.registry import find_workflow
from sidesway.workflows.runtime.plan import Plan

_BUILTIN = Path(__file__).parents[1] / "builtin"
_Study = TypeVar("_Study", bound=Settings)


@dataclass(frozen=True)
class StudyFile:
    """A study's tables as they were read, and what the command line puts in their place."""

    path: Path
    tables: Mapping[str, Any]
    samples: int | None = None
    engine: str | None = None

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def workflow(self) -> object:
        table = self.tables.get(match("study", self.tables) or "")
        if table is None and match("problem", self.tables):
            return "reliability"
        if not isinstance(table, Mapping):
            raise InputError(
                f"{self.path}: has no [study] table, so it is not a study file. `sidesway init "
                "rc4` writes one to start from."
            )
        return table.get(match("workflow", table) or "", "ida")

    @property
    def default_store(self) -> Path:
        """Beside the file. A quick trial gets its own name, to stay out of the study's way."""
        samples = [] if self.samples is None else [f"{self.samples}-samples"]
        engine = {fold(self.engine or "auto")} - {"auto"}
        name = "-".join([self.path.stem, *samples, *engine])
        folder = Path() if self.path in builtin_studies().values() else self.folder
        return folder / f"{name}.zarr"

    def settings(self, cls: type[_Study]) -> _Study:
        """The tables, checked against a model that has [study] and [sampling]."""
        study = validate(cls, self.tables, self.path)
        tables = study.model_dump(exclude_unset=True, by_alias=True)
        if self.samples is not None:
            tables.setdefault("sampling", {})["samples"] = self.samples
        if self.engine is not None:
            tables["study"]["engine"] = self.engine
        return validate(cls, tables, "the command line")

    def plan(self) -> Plan:
        """Read and check all that the study names. Its warnings are kept for the report."""
        workflow = find_workflow(self.workflow, self.path)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            plan = workflow.plan(self)
        # Building a frame more than once repeats its warnings.
        unique = {str(warning.message): warning.category for warning in caught}
        for message, category in unique.items():
            warnings.warn(message, category, stacklevel=2)
        ours = [text for text, category in unique.items() if issubclass(category, InputWarning)]
        return replace(plan, warnings=(*plan.warnings, *ours))


def builtin_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUILTIN.glob("*.toml"))}


def read_study(
    study: str | PathLike[str], *, samples: int | None = None, engine: str | None = None
) -> StudyFile:
    """A study file, a folder that holds a study.toml, a built-in study by name, or a script."""
    if is_own_model(study):
        return _of_script(str(study).strip(), samples, engine)
    path, builtin = locate(study), builtin_studies()
    if name := match(str(study), builtin):
        path = builtin[name]
    elif exists(path / "study.toml"):
        path /= "study.toml"
    elif exists(path / "zarr.json"):
        raise InputError(
            f"{study}: this is a store. Give the study file, with --store if need be, or finish "
            f"the study from its store with `sidesway retry {study}`."
        )
    elif not path.suffix and not exists(path):
        raise InputError(
            f"{study}: no such study file or built-in study. {suggest(str(study), builtin)}"
        )
    return StudyFile(path, read_toml(path), samples, engine)


def _of_script(spec: str, samples: int | None, engine: str | None) -> StudyFile:
    """The model under the far-field records. Any samples are of the factors on its hinges."""
    file, function = split_spec(spec, "")
    path = locate(file)
    frame = f"{path.name}:{function}" if function else path.name
    logging.getLogger("sidesway").info("%s: with no study file, the records are farfield", frame)
    sampling = {"hinge_factors": True} if samples else {"samples": 0}
    tables = {"study": {"frame": frame, "records": ["farfield"]}, "sampling": sampling}
    return StudyFile(path, tables, samples, engine)
