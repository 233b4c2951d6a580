"""The cluster that a run uses, and the loss of it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sidesway.cluster.connect import connect, dashboard_link
from sidesway.storage.errors import StoreError, StoreUnavailableError
from sidesway.tasks.errors import InputError
from sidesway.workflows.errors import IncompleteError, SchedulerLostError
from sidesway.workflows.runtime.tracker import Watcher

if TYPE_CHECKING:
    from distributed import Client, Security


@dataclass(frozen=True)
class Where:
    """The cluster to use, if one is needed. By default a local one, with a worker a core."""

    scheduler: str | None = None
    workers: int | None = None
    client: "Client | None" = None
    security: "Security | None" = None


class Connection:
    """The cluster, reached or started when it is first called for."""

    def __init__(self, stack: ExitStack, where: Where, watcher: Watcher) -> None:
        self._stack, self._where, self._watcher = stack, where, watcher
        self._client: Client | None = None

    def __call__(self) -> "Client":
        if self._client is None:
            self._client = self._stack.enter_context(connect(**vars(self._where)))
            self._watcher.connected(dashboard_link(self._client))
        return self._client

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Dask has many ways to say that its scheduler is gone. This turns them into ours."""
        try:
            yield
        except (IncompleteError, InputError, StoreError, StoreUnavailableError):
            raise
        except Exception as error:
            if self._client is None:
                raise
            from distributed.comm import CommClosedError

            if self._client.status != "running" or isinstance(error, CommClosedError):
                raise SchedulerLostError from error
            raise
