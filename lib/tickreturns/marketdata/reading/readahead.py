"""Running one stage of a pipeline on its own thread."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
_END: Any = object()


def read_ahead(items: Iterator[Item], depth: int = 4) -> Generator[Item, None, None]:
    """The same items, made on another thread up to ``depth`` ahead of their use."""
    worker = ThreadPoolExecutor(1)
    try:
        coming = deque(worker.submit(next, items, _END) for _ in range(depth))
        while (item := coming.popleft().result()) is not _END:
            coming.append(worker.submit(next, items, _END))
            yield item
    finally:
        worker.shutdown(cancel_futures=True)
        if isinstance(items, Generator):
            items.close()
