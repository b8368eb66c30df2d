"""scipy.stats draws through numpy, so it only needs to be handed an audited generator."""

import functools
import sys
from collections.abc import Iterator
from typing import Any

from verify.audit.intercept.numpy_random import CLASSES


def patches() -> Iterator[tuple[Any, str, Any]]:
    """There are none unless the audited code has imported scipy.stats."""
    stats = sys.modules.get("scipy.stats")
    if stats is None:
        return
    owner = stats.rv_discrete.__base__  # which continuous laws share
    original = owner.rvs
    audited: dict[Any, Any] = {}

    @functools.wraps(original)
    def rvs(self: Any, *args: Any, random_state: Any = None, **options: Any) -> Any:
        if random_state is None and type(own := self.random_state) in CLASSES:
            if own not in audited:
                audited[own] = CLASSES[type(own)](own._bit_generator)
            random_state = audited[own]
        return original(self, *args, random_state=random_state, **options)

    yield owner, "rvs", rvs
