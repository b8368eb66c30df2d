"""scipy.stats draws through numpy, so it only needs to be handed an audited generator."""

import contextlib
import functools
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from verify.audit.intercept.numpy_random import CLASSES


def patches(mentioned: set[str]) -> Iterator[tuple[Any, str, Any]]:
    """There are none unless the code has imported scipy.stats, or mentions it and so will."""
    if "scipy.stats" in mentioned or {"scipy", "stats"} <= mentioned:
        with contextlib.suppress(ImportError):
            import_module("scipy.stats")
    stats = sys.modules.get("scipy.stats")
    if stats is None:
        return
    owner = stats.rv_discrete.__base__  # which continuous laws share
    original = owner.rvs
    # scipy would turn these into ints at once, and they have too many values to branch on.
    counts = {type(stats.geom): "geometric", type(stats.poisson): "poisson"}
    audited: dict[Any, Any] = {}

    @functools.wraps(original)
    def rvs(self: Any, *args: Any, random_state: Any = None, **options: Any) -> Any:
        if random_state is None and type(own := self.random_state) in CLASSES:
            if own not in audited:
                audited[own] = CLASSES[type(own)](own._bit_generator)
            random_state = audited[own]
        method = counts.get(type(self))
        given = dict(zip((self.shapes, "loc", "size"), args, strict=False)) | options
        scalar = given.get("size") is None and np.isscalar(given.get(self.shapes))
        if method and scalar and type(random_state) in CLASSES.values():
            return given.get("loc", 0) + getattr(random_state, method)(given[self.shapes])
        return original(self, *args, random_state=random_state, **options)

    yield owner, "rvs", rvs
