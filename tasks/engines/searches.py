"""Carrying out many searches, each of which asks for one analysis after another.

A search is a generator that yields a `Request`, is sent its `Response`, and returns its result.
The general engine's analyses are run several at a time. No result depends on the others.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar

from sidesway.tasks.engines.interface import Request, Response

if TYPE_CHECKING:
    from sidesway.tasks.engines.general.bank import Banks

_Asked = TypeVar("_Asked")
_Result = TypeVar("_Result")
Search = Generator[Request, Response, _Result]


def answered(
    search: Generator[_Asked, Response, _Result], answer: Callable[[_Asked], Response]
) -> _Result:
    """The result of one search, with each of its questions answered at once."""
    try:
        asked = next(search)
        while True:
            asked = search.send(answer(asked))
    except StopIteration as ended:
        return ended.value


def carry_out(
    searches: Sequence[Search[_Result]], costs: Sequence[float] | None = None
) -> list[_Result | Exception]:
    """Each search's result, or the exception that ended it.

    The costliest start first, so that few lanes are idle toward the end.
    """
    order = sorted(range(len(searches)), key=lambda number: -costs[number] if costs else 0)
    results = dict(_as_they_end((number, searches[number]) for number in order))
    return [results[number] for number in range(len(searches))]


def _as_they_end(
    searches: Iterable[tuple[int, Search[_Result]]],
) -> Iterator[tuple[int, _Result | Exception]]:
    work: _Work[_Result] = _Work()
    for number, search in searches:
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
