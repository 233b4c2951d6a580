"""Zip files, read in memory and within limits."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.limits import MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, check_limit
from sidesway.tasks.inputs.text import decode_name

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, OverflowError)
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def list_members(data: bytes, source: str) -> dict[str, int]:
    """The unpacked size of each file in a zip."""
    with _opened(data, source) as archive:
        return {_name(member): member.file_size for member in archive.infolist()}


def read_members(data: bytes, source: str, start: int | None = None) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each file in a zip, in order of name.

    With `start`, only so many bytes are read of each file that is not itself a zip.
    """
    with _opened(data, source) as archive:
        for member in sorted(archive.infolist(), key=_name):
            name = _name(member)
            if name.endswith("/"):
                continue
            if member.flag_bits & _ENCRYPTED:
                raise InputError(f"{source}: it needs a password. Unpack it, and name the folder.")
            check_limit(member.file_size, MAX_FILE_BYTES, "bytes", f"{source}/{name}", "Split it.")
            with archive.open(member) as file:
                # Asking for no more than the stated size bounds the memory if that size is false.
                content = file.read(min(member.file_size + 1, start or MAX_FILE_BYTES + 1))
                if start and is_zip(content):
                    content += file.read(member.file_size + 1 - len(content))
            yield name, content


@contextmanager
def _opened(data: bytes, source: str) -> Iterator[zipfile.ZipFile]:
    remedy = "Pack only the files that you need."
    # Counting the directory's entries by their mark is far quicker than parsing them.
    check_limit(data.count(b"PK\x01\x02"), MAX_FILES, "files", source, remedy)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_limit(size, MAX_UNPACKED_BYTES, "bytes unpacked", source, remedy)
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{source}: the zip is damaged or of an unknown kind ({str(error)[:100]}). "
            "Download or pack it again."
        ) from None


def _name(member: zipfile.ZipInfo) -> str:
    """Many programs store names in UTF-8 or a code page without saying so."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAME:
        name = decode_name(name.encode("cp437"))
    return name.replace("\\", "/")
