"""Sets of elements as integers: bit i stands for element i."""

from collections.abc import Iterable


def mask_of(elements: Iterable[int]) -> int:
    mask = 0
    for i in elements:
        mask |= 1 << i
    return mask


def members(mask: int) -> tuple[int, ...]:
    """The elements of a set, in increasing order.

    >>> members(0b1101)
    (0, 2, 3)
    """
    found = []
    while mask:
        low = mask & -mask
        found.append(low.bit_length() - 1)
        mask ^= low
    return tuple(found)


def show_set(elements: Iterable[object], most: int = 24) -> str:
    """Braces and commas, with the middle of a long set left out."""
    names = [str(element) for element in elements]
    if len(names) > most:
        names = [*names[: most - 2], f"... {len(names) - most + 1} more ...", names[-1]]
    return "{" + ", ".join(names) + "}"
