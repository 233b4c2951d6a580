"""Running a Tcl script, and answering what its prelude asks."""

import codecs
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from sidesway.tasks.engines.own.running.recorder import Recorder, Stop
from sidesway.tasks.engines.own.running.scratch import (
    GRAVITY_NAMES,
    MissingFileError,
    Scratch,
    ScriptError,
    find_path,
)
from sidesway.tasks.engines.own.running.vocabulary import OUTPUT, number
from sidesway.tasks.engines.own.tcl.hosts import evaluate, quoted
from sidesway.tasks.engines.own.tcl.spelling import Speller
from sidesway.tasks.inputs.text import missing_hint

_DISPLAY = (
    *("vup", "vpn", "vrp", "prp", "viewWindow", "plane", "projection", "port", "fill", "display"),
    *("video", "vwait", "algorithmRecorder", "printA", "printB"),
)
# How an analysis is solved does not change the model, so what OpenSeesPy lacks is replaced.
_INSTEAD: dict[str, list[Any]] = {
    "system": ["UmfPack"],
    "numberer": ["RCM"],
    "algorithm": ["Newton"],
}
_TRACE = re.compile(r'\((?:file "(?P<file>.*)"|procedure "(?P<proc>.*)") line (?P<line>\d+)\)')


def run_tcl(
    recorder: Recorder,
    scratch: Scratch,
    script: str,
    parameters: Mapping[str, float],
    placeholders: Sequence[str] = (),
) -> None:
    """Run to the end, or until the recorder stops it. Raises `ScriptError`."""
    path = scratch.root / script
    commands = {*vars(recorder.ops), *OUTPUT} - {"OpenSeesError"}
    variables = [word for name, value in parameters.items() for word in (name, repr(float(value)))]
    setup = (sorted(commands), _DISPLAY, [scratch.seed], GRAVITY_NAMES, variables, placeholders)
    code = [
        Path(__file__).with_name("prelude.tcl").read_text(),
        quoted(["::sidesway::start", *map(quoted, setup)]),
        quoted(["::sidesway::run", path.as_posix()]),
    ]
    with chdir(path.parent):
        evaluate("\n".join(code), _Answers(recorder, scratch))


class _Answers:
    """A method for each request of the prelude."""

    def __init__(self, recorder: Recorder, scratch: Scratch) -> None:
        self._recorder, self._scratch, self._speller = recorder, scratch, Speller(recorder.ops)
        self._prefix = f"{scratch.root.as_posix()}/"
        self._refusal: ScriptError | None = None

    def __call__(self, words: list[str]) -> tuple[str, str] | None:
        request, where, *rest = words
        parts = where.split("\n")
        places = [
            f"{name.removeprefix(self._prefix)}, line {line}"
            for name, line in zip(parts[::2], parts[1::2], strict=False)
        ]
        try:
            return "ok", _text(getattr(self, f"_{request}")(places, *rest))
        except Stop:
            return None
        except ScriptError as error:
            if request in ("failed", "exit"):
                raise
            self._refusal = error  # The script may catch it.
            return "error", str(error)

    def _call(self, places: list[str], name: str, *words: str) -> Any:
        recorder, result = self._recorder, None
        recorder.complaint = ""
        try:
            for call in self._speller.spell(name, words):
                result = self._forward(*call, places)
        except (recorder.ops.OpenSeesError, IndexError) as error:
            shown = " ".join([name, *words])
            reason = recorder.complaint if not isinstance(error, IndexError) else "too few words"
            raise ScriptError(
                f"{_first(places)}OpenSees refuses `{shown[:80]}{'...' * (len(shown) > 80)}`: "
                f"{reason.rstrip('.') or 'it gives no reason'}. Check the command against "
                "OpenSeesPy 3.7, which runs it."
            ) from None
        return result

    def _forward(self, name: str, arguments: list[Any], places: list[str]) -> Any:
        try:
            return self._recorder.call(name, arguments, places)
        except self._recorder.ops.OpenSeesError:
            if name not in _INSTEAD:
                raise
            return self._recorder.call(name, _INSTEAD[name], places)

    def _source(self, places: list[str], folder: str, name: str) -> str:
        path = find_path(name, Path(folder))
        self._scratch.read.add(path)
        if not path.is_file():
            raise MissingFileError(
                f"{_first(places)}there is no file {self._scratch.relative(name)!r} to source. "
                + missing_hint(path)
            )
        self._scratch.ran.append(path)
        return f"{path.as_posix()}\n{_encoding(path.read_bytes())}"

    def _open(self, places: list[str], folder: str, name: str, access: str) -> str:
        path = find_path(name, Path(folder))
        if re.match("[wa]|.*(WRONLY|CREAT)", access):
            with suppress(OSError):
                self._scratch.prepare(path)
        else:
            self._scratch.read.add(path)
        return path.as_posix()

    def _cd(self, places: list[str], folder: str, name: str) -> str:
        path = find_path(name, Path(folder))
        with suppress(OSError):
            if path.is_relative_to(self._scratch.root):
                path.mkdir(parents=True, exist_ok=True)
            os.chdir(path)  # For the files that commands name.
        return path.as_posix()

    def _replaced(self, places: list[str], file: str, name: str, value: str) -> None:
        """Tcl does not tell which line of the file it was."""
        text = Path(file).read_text(errors="replace")
        found = re.search(rf"^[^#\n]*\bp?set\s+(::)?{re.escape(name)}\s", text, re.MULTILINE)
        line = text.count("\n", 0, found.start()) + 1 if found else 0
        place = self._scratch.name(file) + f", line {line}" * bool(line)
        self._scratch.replaced[name] = number(value), place

    def _constant(self, places: list[str], name: str, value: str) -> None:
        if not isinstance(found := number(value), str):
            self._scratch.constants[name] = float(found)

    def _exit(self, places: list[str], code: str) -> None:
        if code.strip() != "0":
            raise ScriptError(f"{_first(places)}the script calls `exit {code}`. Repair it.")
        raise Stop

    def _failed(self, places: list[str], message: str, trace: str, code: str) -> None:
        if code == "SIDESWAY" and self._refusal:
            raise self._refusal
        place, remedy = self._locate(trace), "Repair the script."
        if unset := re.match(r'can\'t read "(?:::)?(\w+)": no such variable', message):
            self._scratch.unset = unset[1]
            remedy = (
                f"If another script was to set it, run that one, or write a driver of two lines: "
                f"`set {unset[1]} ...` and `source {self._scratch.ran[0].name}`."
            )
            # A reader of records reports a missing file, and goes on without setting its step.
            if missing := sorted(path for path in self._scratch.read if not path.exists()):
                name = os.path.relpath(missing[0])
                remedy = f"Before that it could not open {name!r}, which may be why. {remedy}"
        elif message.startswith("can't find package"):
            remedy = "Put the package's files beside the script, and `source` them."
        kind = MissingFileError if code.startswith("POSIX ENOENT") else ScriptError
        raise kind(self._scratch.relative(f"{place}{message[:500].rstrip('.')}. {remedy}"))

    def _locate(self, trace: str) -> str:
        """The innermost line of the script's in Tcl's account of an error."""
        for step in _TRACE.finditer(trace):
            if step["file"]:
                # Tcl cuts a long name short.
                names = [p for p in self._scratch.ran if p.as_posix().startswith(step["file"][:-3])]
                name = names[-1] if step["file"].endswith("...") and names else step["file"]
                return f"{self._scratch.name(name)}, line {step['line']}: "
            start = re.compile(rf"^[ \t]*proc\s+(::)?{re.escape(step['proc'])}\s", re.MULTILINE)
            for path in reversed(self._scratch.ran):
                text = path.read_text(errors="replace")
                if found := start.search(text):
                    line = text.count("\n", 0, found.start()) + int(step["line"])
                    return f"{self._scratch.name(path)}, line {line}: "
        return ""


def _first(places: Sequence[str]) -> str:
    return f"{places[0]}: " if places else ""


def _text(result: Any) -> str:
    if isinstance(result, list | tuple):
        return " ".join(map(_text, result))
    return "" if result is None else str(result)


def _encoding(content: bytes) -> str:
    if content.startswith(codecs.BOM_UTF16_LE):
        return "unicode"
    try:
        content.decode()
    except UnicodeDecodeError:
        return "iso8859-1"
    return "utf-8"
