"""A study's progress, as a bar while it runs and as a table afterward."""

import math
import shlex
import sys
import time
from types import TracebackType
from typing import Self

from rich import progress as bars
from rich.console import Console

from sidesway.cli.output import fall_short, notice, print_table, print_text
from sidesway.storage.progress import Progress
from sidesway.workflows.runtime.tracker import Watcher

# Where the output is a log file, a line this often takes the bar's place.
_LINE_SECONDS = 15


class Bar(Watcher):
    """Shown on standard error, from the moment that there is a cluster to wait for."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(),
            bars.TextColumn("{task.fields[counts]}", markup=False),
            console=console,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("starting", total=None, counts="")
        self._location, self._shown, self._last_line = "", False, -math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: object, traceback: TracebackType | None
    ) -> None:
        self.close()
        if kind is KeyboardInterrupt and self._location:
            notice(f"Interrupted. What had finished is in {self._location}; run again to resume.")
            sys.exit(130)

    def close(self) -> None:
        if self._shown and not self._bar.disable:
            self._bar.stop()

    def started(self, location: str) -> None:
        self._location = location

    def connected(self, dashboard: str | None) -> None:
        if dashboard:
            notice(f"Dashboard: {dashboard}")
        self.show()

    def show(self) -> None:
        self._shown = True
        self._bar.start()

    def advanced(self, progress: Progress) -> None:
        done, failed, total = progress.stage_counts or (0, 0, 0)
        counts = stage_counts(progress)
        # Rich cannot take a total back, and a stage with no tasks must not show the last one's.
        self._bar.tasks[0].total = total or None
        self._bar.update(
            self._task, description=progress.stage, completed=done + failed, counts=counts
        )
        if self._shown and self._bar.disable and time.monotonic() - self._last_line > _LINE_SECONDS:
            notice(f"{progress.stage}: {counts}".removesuffix(": "))
            self._last_line = time.monotonic()


def stage_counts(progress: Progress) -> str:
    done, failed, total = progress.stage_counts or (0, 0, 0)
    counts = f"{done:,}/{total:,} done" if total else ""
    if failed:
        counts += f", {failed:,} failed"
    if done + failed < total and progress.seconds_left is not None:
        counts += f", {duration(progress.seconds_left)} left"
    return counts


def duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{seconds:.0f} s"
    if seconds < 99.5 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:,.1f} days"


def print_progress(progress: Progress) -> None:
    running = progress.state == "running"
    rows: list[tuple[str, object]] = [
        ("state", f"running ({progress.stage})" if running and progress.stage else progress.state),
        *((name, getattr(progress, name)) for name in ("total", "done", "failed", "pending")),
    ]
    if progress.rate:
        rows.append(("rate", f"{60 * progress.rate:,.1f} tasks a minute"))
    if progress.seconds_left is not None:
        rows.append(("time left", duration(progress.seconds_left)))
    print_table(rows)
    if progress.error:
        print_text(f"\nThe last run ended with: {progress.error}")
    if progress.failures:
        print_text(f"\n{describe_failures(progress)}")


def describe_failures(progress: Progress) -> str:
    """Each cause, with the first task that failed of it."""
    lines = []
    for cause, count in progress.causes.items():
        task, failure = next(item for item in progress.failures.items() if item[1].cause == cause)
        lines.append(f"{count:,} failed ({cause}), such as {task}: {failure.message}")
        lines += [f"    {line[:200]}" for line in failure.log.strip().splitlines()[-4:]]
    return "\n".join(lines)


def require_complete(progress: Progress, location: str) -> None:
    """Exit with 1 if anything failed or is missing."""
    if progress.failures:
        fall_short(
            f"{describe_failures(progress)}\nThe results are incomplete. Rerun what failed with "
            f"`sidesway retry {shlex.quote(location)}`."
        )
    if not progress.complete:
        fall_short(
            f"The results are incomplete: {progress.done:,} of {progress.total:,} tasks are stored"
            f"{', and later stages may be missing' * progress.cut_short}. Run the command again."
        )
