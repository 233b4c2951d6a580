"""A user's OpenSees script and the files that it needs, as plain data that can travel."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_serializer, model_validator

from sidesway.tasks.inputs.settings import Settings

_SPEC = re.compile(
    r"(?P<path>.+\.(py|tcl))\s*(:+\s*(?P<function>[^:/\\]*?)(\(\))?)?", re.IGNORECASE
)
_Positive = Annotated[float, Field(gt=0)]


class ModelTable(Settings):
    """A study's [model] table, or what a function returns. What is left out is found."""

    floor_nodes: Annotated[list[int], Field(min_length=2)] | None = None
    gravity: _Positive | None = None
    direction: Annotated[int, Field(ge=1, le=3)] | None = None
    story_heights: list[_Positive] | None = None

    def over(self, other: "ModelTable") -> "ModelTable":
        """This table, with its gaps filled from the other."""
        return other.model_copy(update=self.model_dump(exclude_none=True))


class OwnModel(BaseModel):
    """`function` in the file `script` builds the model, or the script does if that is "".

    Files are named by relative paths with forward slashes. `texts` holds those in UTF-8, so that
    they can be read in a store, and `binaries` the rest, in base64.

    `table` holds what the study gave and what was found, so that all samples are measured alike.
    `placeholders` are Tcl variables that nothing sets, and that only name output. `recorders` says
    that the script reads what its recorders write, so that they must run.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    script: str
    function: str
    texts: dict[str, str]
    binaries: dict[str, str] = {}
    table: ModelTable = Field(default_factory=ModelTable)
    placeholders: list[str] = []
    recorders: bool = False

    @model_serializer(mode="wrap")
    def _without_defaults(self, dump: Any) -> dict[str, Any]:
        """A study resumes only if this is what its store holds, which may predate these fields."""
        data = dump(self)
        data["table"] = {key: value for key, value in data.get("table", {}).items() if value}
        optional = ("table", "placeholders", "recorders")
        return {key: value for key, value in data.items() if value or key not in optional}

    @model_validator(mode="after")
    def _check_paths(self) -> Self:
        for name in (self.script, *self.texts, *self.binaries):
            path = PureWindowsPath(name)  # It knows both kinds of slash.
            if path.anchor or ".." in path.parts:
                raise ValueError(f"the file {name!r} lies outside the model's folder.")
        return self

    @classmethod
    def pack(cls, script: str, function: str, files: Mapping[str, bytes]) -> Self:
        texts, binaries = {}, {}
        for name, content in sorted(files.items()):
            try:
                texts[name] = content.decode()
            except UnicodeDecodeError:
                binaries[name] = base64.b64encode(content).decode()
        return cls(script=script, function=function, texts=texts, binaries=binaries)

    @property
    def name(self) -> str:
        return f"{PurePosixPath(self.script).name}:{self.function}".removesuffix(":")

    @property
    def is_tcl(self) -> bool:
        return self.script.lower().endswith(".tcl")

    def files(self) -> dict[str, bytes]:
        files = {name: text.encode() for name, text in self.texts.items()}
        return files | {name: base64.b64decode(code) for name, code in self.binaries.items()}

    def unpack(self, folder: Path) -> None:
        for name, content in self.files().items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def is_own_model(spec: object) -> bool:
    """Whether a study's `frame` names a script, in Python or Tcl."""
    return _SPEC.fullmatch(str(spec).strip()) is not None


def split_spec(spec: str, default: str = "build") -> tuple[str, str]:
    """The path and the function of "model.py:build"."""
    found = _SPEC.fullmatch(spec.strip())
    assert found
    return found["path"], found["function"] or default
