"""A study's report as it stands, written when somebody follows the page's link."""

import asyncio
import shlex
import subprocess
import tempfile
import threading
from collections.abc import Container
from pathlib import Path

from tornado import web

from sidesway.cluster.processes import command, environment

_REPORT_SECONDS = 600
_one_at_a_time = threading.Lock()


class Report(web.RequestHandler):
    """Only for the stores that are on the page."""

    def initialize(self, stores: Container[str]) -> None:
        self._stores = stores

    async def get(self) -> None:
        store = self.get_argument("store", strip=False)
        if store not in self._stores:
            raise web.HTTPError(404)
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Security-Policy", "sandbox allow-downloads")
        if page := await asyncio.to_thread(_write, store):
            self.write(page)
            return
        self.set_status(404)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.write(
            "The scheduler's machine could not write this report. Where the store is, run:\n\n"
            f"sidesway report {shlex.quote(store)}\n"
        )


def _write(store: str) -> bytes:
    """In a process of its own, since drawing the figures would hold up the scheduler."""
    with _one_at_a_time, tempfile.TemporaryDirectory(prefix="sidesway-") as folder:
        path = Path(folder, "report.html")
        try:
            subprocess.run(
                [*command("sidesway.cli.main"), "report", f"--out={path}", "--", store],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                env=environment(),
                timeout=_REPORT_SECONDS,
                check=True,
            )
        except (OSError, subprocess.SubprocessError):
            return b""
        return path.read_bytes()
