"""Finding a Tcl interpreter, in Python's tkinter or in a program, and talking to it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from sidesway.tasks.engines.opensees.program import find_program
from sidesway.tasks.errors import InputError

# Takes the words that the prelude sends. Gives a status and a result, or None to end the script.
Answer = Callable[[list[str]], tuple[str, str] | None]

_SHELLS = ("tclsh", "tclsh8.6", "tclsh86", "tclsh9.0", "tclsh90", "tclsh8.5")
_MARK = "\x1e"
_PIPE = r"""
chan configure stdin -encoding utf-8 -translation lf
chan configure stdout -encoding utf-8 -translation lf -buffering full
proc sidesway_send {args} {
    chan puts stdout "\x1e[string map {\n \x1d} [join $args \x1f]]"
    chan flush stdout
    if {[chan gets stdin reply] < 0} exit
    split [string map {\x1d \n} $reply] \x1f
}
"""
# A new interpreter has none of the host's commands, and nothing of the last script's. With
# `join`, Tcl does not take the host's file for the place of the code.
_INSIDE = """
interp create model
interp alias model ::sidesway::send {{}} sidesway_send
model eval [join [list {}]]
"""


def quoted(words: Iterable[object]) -> str:
    """A Tcl list."""
    escaped = (re.sub(r"[^\w.+\-/]", _escape, str(word)) or "{}" for word in words)
    return " ".join(escaped)


def _escape(found: re.Match[str]) -> str:
    return "\\n" if found[0] == "\n" else f"\\{found[0]}"


def evaluate(code: str, answer: Answer) -> None:
    """Run Tcl in a new interpreter, in the working folder."""
    code = _INSIDE.format(quoted([code]))
    if interpreter := _embedded():
        _in_process(interpreter, code, answer)
    else:
        _over_pipe(_shell(), code, answer)


@cache
def _embedded() -> Any:
    try:
        import tkinter
    except ImportError:
        return None
    try:
        # Not `tkinter.Tcl`, which would run the user's ~/.Tk.py.
        interpreter = tkinter._tkinter.create(None, "", "Tk", False, False, False)  # type: ignore[attr-defined]
    except tkinter.TclError:
        return None
    # Only from 8.6 can a script be unwound past its `catch`.
    return interpreter if float(interpreter.eval("info tclversion")) >= 8.6 else None


def _shell() -> Path:
    beside = str(Path(sys.executable).parent)
    search = os.pathsep.join([os.environ.get("PATH", os.defpath), beside])
    found = next(filter(None, (shutil.which(name, path=search) for name in _SHELLS)), None)
    if path := found or find_program():
        return Path(path)
    raise InputError(
        "a Tcl script needs a Tcl interpreter, and here there is no tkinter, tclsh or OpenSees. "
        "Install one, such as with `apt install tcl` or `micromamba install -c conda-forge tk`."
    )


def _in_process(interpreter: Any, code: str, answer: Answer) -> None:
    raised: list[BaseException] = []
    ended = False

    def send(*words: str) -> tuple[str, str]:
        nonlocal ended
        try:
            if not ended and (reply := answer(list(words))):
                return reply
        except BaseException as error:  # tkinter would lose it.
            raised.append(error)
        ended = True
        interpreter.call("interp", "cancel", "-unwind", "model")
        return "error", "stopped"

    interpreter.createcommand("sidesway_send", send)
    try:
        # Tcl keeps its own note of the working folder.
        interpreter.call("cd", str(Path.cwd()))
        interpreter.eval(code)
    except Exception:
        if not ended:
            raise
    finally:
        interpreter.eval("catch {interp delete model}; catch {flush stdout}")
        interpreter.deletecommand("sidesway_send")
    if raised:
        raise raised[0]


def _over_pipe(shell: Path, code: str, answer: Answer) -> None:
    with tempfile.TemporaryDirectory(prefix="sidesway-", ignore_cleanup_errors=True) as folder:
        host = Path(folder, "host.tcl")
        # In ASCII, since a shell reads its script in the system's encoding.
        text = re.sub(r"\\?([^\0-\x7f])", lambda found: f"\\u{ord(found[1]):04x}", _PIPE + code)
        host.write_text(f"{text}\nsidesway_send ended {{}}\n")
        process = subprocess.Popen([shell, host], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        try:
            finished = _converse(process, answer)
        finally:
            process.kill()
            with suppress(OSError):
                process.communicate()
    if not finished:
        raise RuntimeError(f"{shell.name} ended in the middle of the script.")


def _converse(process: "subprocess.Popen[bytes]", answer: Answer) -> bool:
    assert process.stdin and process.stdout
    for line in process.stdout:
        printed, mark, message = line.decode(errors="replace").partition(_MARK)
        if printed:
            sys.stderr.write(printed)
        if not mark:
            continue
        words = message.removesuffix("\n").replace("\x1d", "\n").split("\x1f")
        if words[0] == "ended" or not (reply := answer(words)):
            return True
        process.stdin.write("\x1f".join(reply).replace("\n", "\x1d").encode() + b"\n")
        process.stdin.flush()
    return False
