"""The process that carries a submitted study on, beside the scheduler.

It is a client like any other. Being a process of its own, it cannot hold up or bring down the
scheduler, and it does not depend on any one worker.
"""

import asyncio
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sidesway.cli.output import reporting
from sidesway.cluster.errors import ClusterError

if TYPE_CHECKING:
    from distributed import Client, Scheduler

    from sidesway.workflows.runtime.plan import Plan

_STARTED = b"started"


def hand_over(client: "Client", plan: "Plan", location: str, retry: bool) -> None:
    """Start a coordinator for the study beside the client's scheduler."""
    if refusal := client.run_on_scheduler(launch, pickle.dumps((plan, location, retry))):
        raise ClusterError(f"on the scheduler's machine: {refusal}")


async def launch(study: bytes, dask_scheduler: "Scheduler") -> str:
    """Run on the scheduler. Returns once the store is claimed, or else with the reason why not."""
    if dask_scheduler.address.startswith("inproc"):
        return "only its own process can reach this scheduler. Start it with processes=True."
    message = pickle.dumps((study, dask_scheduler.address, _client_keys(dask_scheduler)))
    return await asyncio.to_thread(_spawn, message)


def _client_keys(scheduler: "Scheduler") -> dict[str, Any]:
    """The coordinator shows the scheduler's own certificate. Nothing leaves this machine."""
    security: Any = scheduler.security
    if not scheduler.address.startswith("tls"):
        return {}
    return {
        "require_encryption": True,
        "tls_ca_file": security.tls_ca_file,
        "tls_client_cert": security.tls_client_cert or security.tls_scheduler_cert,
        "tls_client_key": security.tls_client_key or security.tls_scheduler_key,
    }


def _spawn(message: bytes) -> str:
    command = [sys.executable, "-P", "-m", "sidesway.cli.coordinator"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdin and process.stdout
    with process.stdin, process.stdout:
        process.stdin.write(message)
        process.stdin.close()
        answer = process.stdout.read()
    threading.Thread(target=process.wait, daemon=True).start()
    if answer == _STARTED:
        return ""
    return answer.decode(errors="replace") or "the study did not start. See the scheduler's log."


def main() -> None:
    from distributed import Security

    from sidesway.storage.location import is_remote
    from sidesway.storage.store import Store
    from sidesway.workflows.launch import run_plan
    from sidesway.workflows.runtime.connection import Where
    from sidesway.workflows.runtime.tracker import Watcher

    # Closing the only copy of the pipe is what tells `launch` that the answer is complete.
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    class Answerer(Watcher):
        def advanced(self, progress: object) -> None:
            if not answer.closed:
                with answer:
                    answer.write(_STARTED)

        def finishing(self, store: Store) -> None:
            from sidesway.reports.write import write_report

            if not is_remote(store.location):
                write_report(store)

    study, address, keys = pickle.load(sys.stdin.buffer)
    plan, location, retry = pickle.loads(study)
    # Ctrl-C at the scheduler's terminal reaches this process too.
    with reporting(), suppress(KeyboardInterrupt):
        try:
            where = Where(address, security=Security(**keys))
            run_plan(plan, location, where, Answerer(), retry=retry)
        except Exception as error:
            if not answer.closed:
                with answer:
                    answer.write(str(error).encode(errors="replace"))
            raise


if __name__ == "__main__":
    main()
