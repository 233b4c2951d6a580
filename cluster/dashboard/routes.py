"""The page's routes. This runs in the scheduler, be it ours or a plain `dask scheduler`."""

import json
import sys
import time
from importlib.resources import files
from typing import Any
from weakref import WeakKeyDictionary

from distributed import Scheduler
from tornado import web

from sidesway.cluster.dashboard.report import Report

_MOST_STUDIES = 10
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_POLICY = "default-src 'self'; img-src data:"

# For each store, when its study was last heard from, and what it said.
_Studies = dict[str, tuple[float, str]]
_boards: WeakKeyDictionary[Scheduler, _Studies] = WeakKeyDictionary()


def install(dask_scheduler: Scheduler) -> None:
    """Add the page to the scheduler's web server, unless it is there."""
    if dask_scheduler in _boards:
        return
    studies = _boards[dask_scheduler] = {}
    feed = {"studies": studies, "workers": dask_scheduler.workers}
    # The leading group lets the routes work under a --dashboard-prefix.
    routes: list[Any] = [
        (r"(?:/.*)?/sidesway", _File),
        (r"(?:/.*)?/sidesway/", web.RedirectHandler, {"url": "../sidesway"}),
        (r"(?:/.*)?/sidesway/page\.(css|js)", _File),
        (r"(?:/.*)?/sidesway/studies\.json", _Feed, feed),
        (r"(?:/.*)?/sidesway/report", Report, {"stores": studies}),
    ]
    dask_scheduler.http_application.add_handlers(r".*", routes)
    _add_to_menu(dask_scheduler)


def publish(store: str, entry: str, dask_scheduler: Scheduler) -> None:
    install(dask_scheduler)
    studies = _boards[dask_scheduler]
    studies[store] = (time.monotonic(), entry)
    if len(studies) > _MOST_STUDIES:
        del studies[min(studies, key=lambda name: studies[name][0])]


def _add_to_menu(scheduler: Scheduler) -> None:
    """Dask has no public way to do this, so a version that lacks the hook gets no link."""
    module = sys.modules.get("distributed.dashboard.scheduler")
    variables = getattr(module, "template_variables", None)
    if callable(variables):
        variables(scheduler).get("pages", []).append("sidesway")


class _File(web.RequestHandler):
    def get(self, suffix: str = "html") -> None:
        self.set_header("Content-Type", f"{_TYPES[suffix]}; charset=utf-8")
        self.set_header("Content-Security-Policy", _POLICY)
        self.write(files("sidesway.cluster.dashboard").joinpath(f"page.{suffix}").read_bytes())


class _Feed(web.RequestHandler):
    def initialize(self, studies: _Studies, workers: dict[str, object]) -> None:
        self._studies, self._workers = studies, workers

    def get(self) -> None:
        now = time.monotonic()
        studies = [
            {**json.loads(entry), "silence": now - heard} for heard, entry in self._studies.values()
        ]
        if not self._workers:
            studies = [study | {"seconds_left": None} for study in studies]
        self.set_header("Cache-Control", "no-store")
        self.write({"workers": len(self._workers), "studies": studies[::-1]})
