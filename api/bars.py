"""A run's progress as a caller from Python sees it: a bar in a terminal or in a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from sidesway.cli.progress import Bar, stage_counts
from sidesway.storage.progress import Progress
from sidesway.workflows.runtime.tracker import Watcher

_REFRESH_SECONDS = 0.5


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Watcher]:
    """It shows once it is told of a cluster, and never in a file or a pipe."""
    bar: Bar | _NotebookBar
    if wanted and _in_notebook():
        bar = _NotebookBar()
    elif wanted and sys.stderr and sys.stderr.isatty():
        bar = Bar()
    else:
        yield Watcher()
        return
    try:
        yield bar
    finally:
        bar.close()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class _NotebookBar(Watcher):
    """Plain HTML, since Rich's bar needs a widget extension there."""

    def __init__(self) -> None:
        self._output: Any = None
        self._link, self._shown_at = "", 0.0

    def connected(self, dashboard: str | None) -> None:
        if dashboard:
            self._link = f' <a href="{escape(dashboard)}" target="_blank">dashboard</a>'
        display = sys.modules["IPython.display"].display
        self._output = display(self._content("starting", ""), raw=True, display_id=True)

    def advanced(self, progress: Progress) -> None:
        if self._output and time.monotonic() - self._shown_at > _REFRESH_SECONDS:
            done, failed, total = progress.stage_counts or (0, 0, 0)
            text = f"{progress.stage}: {stage_counts(progress)}".removesuffix(": ")
            extent = f' value="{done + failed}" max="{total}"' if total else ""
            self._output.update(self._content(text, extent), raw=True)
            self._shown_at = time.monotonic()

    def close(self) -> None:
        if self._output:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)

    def _content(self, text: str, extent: str) -> dict[str, str]:
        html = f"<progress{extent}></progress> {escape(text)}{self._link}"
        return {"text/plain": text, "text/html": html}
