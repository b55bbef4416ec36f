"""Splits rows into blocks, so that the scratch arrays of a long run stay small."""

from collections.abc import Iterator


def blocks(start: int, stop: int, size: int = 4096) -> Iterator[slice]:
    for first in range(start, stop, size):
        yield slice(first, min(first + size, stop))
