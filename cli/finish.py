"""How `run` and `retry` end: a report, a short table and an exit code."""

from sidesway.cli.output import fall_short, notice, print_json, print_table
from sidesway.cli.progress import require_complete
from sidesway.storage.errata import errata
from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store


def finish(store: Store, *, as_json: bool) -> None:
    from sidesway.reports.audit import stored_audit, verdict
    from sidesway.reports.write import full_page, reporter, shortfall, write_report

    progress, page = read_progress(store), full_page(store)
    report = write_report(store, page=page)
    shown = [*store.attributes["warnings"], *errata(store.tree)]  # When it was read.
    for warning in page.warnings:
        if warning not in shown:
            notice(f"Warning: {warning}")
    summary = reporter(store).summary(store)
    places = {"store": store.location, "report": report}
    if as_json:
        print_json(summary | progress.to_json() | places | {"warnings": page.warnings})
    else:
        done = f"{progress.done:,} of {progress.total:,}"
        tasks = {"tasks done": done if progress.complete else f"{done}: INCOMPLETE"}
        rows = (tasks if progress.total else {}) | summary
        print_table((label(name), value) for name, value in (rows | places).items())
    if audit := stored_audit(store):
        notice(f"Audit: {verdict(audit)}")
    require_complete(progress, store.location)
    if reason := shortfall(store):
        fall_short(reason)


def label(key: str) -> str:
    """A JSON key in words, with its unit."""
    words = [{"sa": "Sa", "acmr": "ACMR"}.get(word, word) for word in key.split("_")]
    return " ".join(words) + " (g)" * ("Sa" in words) + " (s)" * (key == "period")
