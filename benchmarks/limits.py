"""The time and memory that it takes to refuse a file over each limit in docs/records.md."""

import io
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from itertools import chain, repeat
from pathlib import Path

SECONDS, MEGABYTES = 5, 500
CHILD = """
import resource, sys
from sidesway.cli.main import main
try:
    main(sys.argv[1:])
finally:
    used = resource.getrusage(resource.RUSAGE_SELF)
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    print(used.ru_utime + used.ru_stime, used.ru_maxrss / per_megabyte)
"""
Write = Callable[[Path], object]


def text(parts: Iterable[str], encoding: str = "utf-8") -> Write:
    def write(path: Path) -> None:
        with path.open("w", encoding=encoding, newline="") as file:
            file.writelines(parts)

    return write


def zipped(members: Callable[[], Iterable[tuple[str, bytes]]]) -> Write:
    def write(path: Path | io.BytesIO) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
            for name, content in members():
                file.writestr(name, content)

    return write


def inner_zips() -> Iterable[tuple[str, bytes]]:
    inner = io.BytesIO()
    zipped(lambda: [("a.txt", b"0.1\n-0.1\n" * 1_000_000)])(inner)
    return ((f"{n}.zip", inner.getvalue()) for n in range(130))


def workbook(rows: int, columns: int) -> Write:
    def members() -> Iterable[tuple[str, bytes]]:
        import openpyxl

        empty = io.BytesIO()
        openpyxl.Workbook().save(empty)
        row = b"<row>" + b"<c><v>-0.1</v></c>" * columns + b"</row>"
        with zipfile.ZipFile(empty) as book:
            for name in book.namelist():
                content = book.read(name).replace(b"<sheetData/>", b"<sheetData></sheetData>")
                yield name, content.replace(b"<sheetData>", b"<sheetData>" + row * rows)

    return zipped(members)


def folder(path: Path) -> None:
    path.mkdir()
    for name in range(20_001):
        (path / str(name)).touch()


def header(width: int) -> list[str]:
    return [",".join(f"x{column}" for column in range(width)) + "\n"]


FIVE = " 1.2345678E-01 -1.2345678E-01  2.2345678E-01  3.2345678E-01 -4.2345678E-01\n"
PEER = "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {}, DT= .005\n"
RECORDS = {
    "bytes": text(repeat("0.1 " * 250, 105_000)),
    "lines": text(repeat("1\n" * 1000, 50_000)),
    "points, one column": text(repeat("0.1\r\n-0.1\r\n", 1_000_001)),
    "points, UTF-16": text(repeat("0.1\r\n-0.1\r\n", 1_000_001), "utf-16"),
    "points, five across": text(repeat(FIVE, 1_300_000)),
    "points, one row": text(repeat("0.1,-0.1," * 1000, 11_000)),
    "points, AT2": text(chain([PEER.format(6_500_000)], repeat(FIVE, 1_300_000))),
    "points, AT2 that states fewer": text(chain([PEER.format(100)], repeat(FIVE, 1_300_000))),
    "points, JSON": text(chain(['{"accel_data": ['], repeat("0.1," * 1000, 25_000), ["0]}"])),
    "points, workbook": workbook(900_000, 5),
    "seconds, with times": text(f"{n / 200},-0.123456\n" for n in range(1_900_000)),
    "seconds, AT2": text(chain([PEER.format(1_900_000)], repeat(FIVE, 380_000))),
    "files in a folder": folder,
    "files in a zip": zipped(lambda: ((str(n), b"") for n in range(300_000))),
    "bytes in zips in a zip": zipped(inner_zips),
}
TABLES = {
    "cells": text(chain(header(20), repeat("1.5," * 19 + "2\n", 1_200_000))),
    "columns": text(chain(header(1001), repeat("1.5," * 1000 + "2\n", 9000))),
}


def main() -> None:
    over = []
    print("limit                            CPU s    MB")
    for name in RECORDS | TABLES:
        with tempfile.TemporaryDirectory() as scratch:
            # A child inherits the peak memory of this process, so another one writes the file.
            subprocess.run([sys.executable, __file__, name, path := Path(scratch, "input")])
            arguments = ["records", path, "--dt", "0.001", "--units", "g"]
            if name in TABLES:
                arguments = ["regress", path, "--target", "x0"]
            command = [sys.executable, "-c", CHILD, *arguments]
            ran = subprocess.run(command, capture_output=True, text=True, cwd=scratch)
        seconds, megabytes = map(float, ran.stdout.split()[-2:])
        print(f"{name:32} {seconds:5.1f} {megabytes:5.0f}", flush=True)
        if (
            not re.search(r"limit\s+of|far\s+more", ran.stderr)
            or seconds > SECONDS
            or megabytes > MEGABYTES
        ):
            over.append(f"{name}: {ran.stderr.strip()}")
    sys.exit("\n".join(over) or None)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        (RECORDS | TABLES)[sys.argv[1]](Path(sys.argv[2]))
    else:
        main()
