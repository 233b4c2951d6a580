"""`sidesway submit`."""

import shlex
from typing import Annotated

import typer

from sidesway.cli.coordinator import hand_over
from sidesway.cli.options import EngineName, Samples, StudyArgument
from sidesway.cli.output import Json, print_json, print_table
from sidesway.cli.tls import CaFile, Cert, Key
from sidesway.cluster.connect import connect, dashboard_link
from sidesway.cluster.tls import security
from sidesway.storage.location import normalize
from sidesway.workflows.study.file import read_study


def command(
    study: StudyArgument,
    scheduler: Annotated[str, typer.Option(metavar="ADDR", help="The cluster's Dask scheduler.")],
    store: Annotated[
        str, typer.Option(metavar="S", help="A folder on the scheduler's machine, or an s3:// URL.")
    ],
    samples: Samples = None,
    engine: EngineName = None,
    retry: Annotated[bool, typer.Option("--retry", help="Rerun the failed tasks too.")] = False,
    ca_file: CaFile = None,
    cert: Cert = None,
    key: Key = None,
    as_json: Json = False,
) -> None:
    """Hand a study to a cluster and return. Submitted again, it resumes.

    The scheduler's machine writes the store, with its own credentials. Workers need not see it.
    """
    location = normalize(store)
    plan = read_study(study, samples=samples, engine=engine).plan()
    with connect(scheduler, security=security(ca_file, cert, key)) as client:
        hand_over(client, plan, location, retry)
        dashboard = dashboard_link(client)
    if as_json:
        print_json({"store": location, "dashboard": dashboard})
        return
    quoted = shlex.quote(location)
    print_table(
        [
            ("store", location),
            ("dashboard", dashboard),
            ("to follow it", f"sidesway status {quoted} --watch"),
            ("to stop it", f"sidesway cancel {quoted}"),
            ("for its report", f"sidesway report {quoted}"),
        ]
    )
