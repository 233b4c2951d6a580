"""The `sidesway` command. Only the module of the command that was asked for is imported."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from sidesway.cli.output import reporting
from sidesway.cluster.processes import defer_numpy_tools, start_quickly

# Each name is a module in this package, with a function `command`.
_COMMANDS = {
    "run": "Run a study to the end and write its report. Run again, it resumes.",
    "init": "Write a built-in study and its frame as commented, editable files.",
    "status": "Show a study's progress, time left and failures.",
    "report": "Write a study's report as one HTML file.",
    "export": "Write a study's fragility as CSV, netCDF, pelicun or OpenQuake.",
    "retry": "Rerun a study's failed tasks and what depends on them.",
    "submit": "Hand a study to a cluster and return.",
    "cancel": "Stop a running study, keeping what it has finished.",
    "cluster": "Start a cluster that stays up, here or as SLURM or PBS jobs.",
    "verify": "Replay a study's analyses in OpenSeesPy and compare.",
    "analyze": "Run one time history of a frame or a script.",
    "pushover": "Give a model's periods and push it over.",
    "records": "Show what is read from record files, and plot their traces and spectra.",
    "regress": "Fit a Bayesian regression to a table.",
    "reliability": "Estimate the probability that a limit state is negative.",
}


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 when done, 1 when tasks failed or a check fell short, and 2 for bad input."""
    if arguments is None:
        start_quickly()
        if sys.argv[1:2] in (["analyze"], ["pushover"]):
            defer_numpy_tools()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    for name, summary in _COMMANDS.items():
        if name in arguments[:1]:
            command = import_module(f"sidesway.cli.{name}").command
            app.command(name, help=command.__doc__ or summary)(command)
        else:
            app.command(name, help=summary, short_help=summary)(lambda: None)
    with reporting():
        app(arguments, prog_name="sidesway")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"sidesway {version('sidesway')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """How likely is a building to collapse, when neither the motion nor the model is certain?"""


if __name__ == "__main__":
    main()
