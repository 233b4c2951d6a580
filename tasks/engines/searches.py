"""Carrying out many searches, each of which asks for one analysis after another.

A search is a generator that yields a `Request`, is sent its `Response`, and returns its result.
The general engine's analyses are run eight at a time. No result depends on the others.
"""

from collections.abc import Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Generic, TypeVar

from sidesway.tasks.engines.interface import Request, Response

if TYPE_CHECKING:
    from sidesway.tasks.engines.general.bank import Banks

_Result = TypeVar("_Result")
Search = Generator[Request, Response, _Result]


def carry_out(searches: Iterable[Search[_Result]]) -> Iterator[tuple[int, _Result | Exception]]:
    """Each search's number and its result, or the exception that ended it, as they come."""
    work: _Work[_Result] = _Work()
    for number, search in enumerate(searches):
        yield from work.resume(number, search, None)
        while work.banks and work.banks.full:
            yield from work.wait()
    while work.banks and work.banks.busy:
        yield from work.wait()


class _Work(Generic[_Result]):
    def __init__(self) -> None:
        self.banks: Banks | None = None

    def wait(self) -> Iterator[tuple[int, _Result | Exception]]:
        assert self.banks
        for (number, search), response in self.banks.run():
            yield from self.resume(number, search, response)

    def resume(
        self, number: int, search: Search[_Result], response: Response | None
    ) -> Iterator[tuple[int, _Result | Exception]]:
        try:
            request = search.send(response) if response else next(search)
            while not hasattr(request.engine, "start"):
                request = search.send(request.respond())
            if self.banks is None:
                from sidesway.tasks.engines.general.bank import Banks

                self.banks = Banks()
            self.banks.start(request, (number, search))
        except StopIteration as ended:
            yield number, ended.value
        except Exception as error:
            yield number, error
