"""Working on the next blocks of a file, on other cores, while this one is being used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from threading import Semaphore
from typing import TypeVar

from ..cores import CORES

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Shared by all files, so that many at once take no more memory than the cores can use.
_places = Semaphore(CORES)


def in_order(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Map lazily and in order, with up to an item for each core under way."""
    items = iter(items)
    first = list(islice(items, 2))
    if len(first) < 2 or CORES == 1:
        yield from map(work, chain(first, items))
        return
    items = chain(iter(first), items)
    del first
    under_way: deque[Future[_Result]] = deque()
    places = 0
    try:
        with ThreadPoolExecutor(CORES) as pool:
            for item in items:
                under_way.append(pool.submit(work, item))
                places += _places.acquire(blocking=False)
                if len(under_way) > places:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
    finally:
        if places:
            _places.release(places)
