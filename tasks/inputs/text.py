"""From a file's bytes to text, whatever the encoding and line ends."""

import codecs
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import MAX_FILE_BYTES, check_limit
from sidesway.tasks.inputs.names import suggest

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1256", "cp1251", "cp1253", "cp1255", "cp932", "gb18030", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Fixed-width exports pad words with NUL. Among numbers it is a sign of lost data, and is refused.
_PADDING = re.compile(r"(?<=[^\W\d])\x00{1,80}+(?!\x00)|\x1b\[[0-9;]{0,20}m")


class NotTextError(InputError):
    """The file is binary."""


def read_text(path: str | PathLike[str], limit: int = MAX_FILE_BYTES) -> str:
    """The file's text, with "\\n" for every line end."""
    return decode(read_bytes(path, limit), str(path))


def read_bytes(
    path: str | PathLike[str], limit: int = MAX_FILE_BYTES, start: int | None = None
) -> bytes:
    """The file's bytes, or `start` of them, if it is a file of at most `limit` of them."""
    path = Path(path)
    remedy = "Check that this is the file you meant, or split it."
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if not path.exists():
            raise InputError(f"{path}: no such file. {missing_hint(path)}")
        check_limit(path.stat().st_size, limit, "bytes", str(path), remedy)
        with path.open("rb") as file:
            data = file.read(start or limit + 1)  # A pipe has no size to ask for.
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None
    check_limit(len(data), limit, "bytes", str(path), remedy)
    return data


def missing_hint(path: Path, built_in: Iterable[str] = ()) -> str:
    """What to tell someone whose file is not there."""
    try:
        hint = suggest(path.name, [*built_in, *(entry.name for entry in path.parent.iterdir())])
    except (OSError, ValueError):
        hint = ""
    return hint if hint.endswith("?") else "Check the path."


def decode(data: bytes, source: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, and make every line end "\\n"."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        is_marked = data.startswith(tuple(mark for mark, _ in _MARKS))
        raise (InputError if is_marked else NotTextError)(
            f"{source}: the text is damaged or cut short. Save it again as UTF-8."
        ) from None
    # Ctrl-Z and NUL padding end old DOS files; marks turn up midway in files joined with `cat`.
    text = text.rstrip("\x00\x1a").replace("\x1a", "").replace("\ufeff", "")
    if "\x00" in text or "\x1b" in text:
        text = _PADDING.sub("", text)
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        if line < 5 or data.startswith(b"%PDF"):
            raise NotTextError(f"{source}: this is not a text file. Save it as plain text.")
        raise InputError(
            f"{source}, line {line}: the byte {ord(found[0]):#04x} is not text, so the file is "
            "damaged. Download or save it again."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def decode_start(data: bytes, size: int, source: str) -> str:
    """The text of about the first `size` bytes, cut between characters."""
    start = data[: size - size % 4]
    if len(start) < len(data) and b"\x00" not in start:
        start = start.rstrip(bytes(range(128, 256)))
    return decode(start, source)


def decode_name(data: bytes) -> str:
    """A file's name from bytes in UTF-8 or a code page."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode(_code_page(data))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero in every other byte of its digits and Latin letters.
    even, odd = data[0:4096:2], data[1:4096:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 4 and rest.count(0) < zeros.count(0) / 8:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """The likeliest code page. All agree on ASCII, so the choice can change names, not numbers."""
    words = [word for word in data[:1_000_000].split() if not word.isascii()][:500]
    sample = b" ".join(words)[:10_000]
    # Latin scripts have an accent here and there; the others have whole words of high bytes.
    candidates = ["cp1254"] if re.search(rb"[\xd0\xdd\xde\xf0\xfd\xfe]", sample) else []
    candidates += ["cp1252", "cp1250"]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        candidates = ([best.encoding] if best else []) + _OTHER_SCRIPTS
    for encoding in candidates:
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
