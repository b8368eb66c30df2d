"""Exploring one arrival at a time, and following only one of the runs that reach each state."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq

from verify.audit.engine.fingerprint import OpaqueError
from verify.audit.engine.steering import Tape
from verify.audit.intercept.draws import ONE
from verify.audit.subject.player import Watch
from verify.audit.subject.run import AuditedRun


class Leaf(NamedTuple):
    """A finished run stands for `paths` runs, whose probabilities sum to `mass`."""

    run: AuditedRun
    mass: fmpq
    paths: int


@dataclass
class _Group:
    """Runs in one state. `tape` leads to it along one of them, which has probability `own`."""

    tape: Tape
    own: fmpq
    mass: fmpq
    paths: int


class _Lookout:
    """Notes the state of a run just before one arrival."""

    def __init__(self, tape: Tape, read: Callable[[AuditedRun, Any], object | None]) -> None:
        self._tape, self._read = tape, read
        self.depth: int | None = None
        self.key: object = None
        self.mass = ONE

    def __call__(self, run: AuditedRun, decider: Any) -> None:
        self.depth, self.mass = self._tape.depth, run.chance.mass
        self.key = self._read(run, decider)


def merged_leaves(
    arrivals: int,
    play: Callable[[Tape, Watch], AuditedRun],
    read: Callable[[AuditedRun, Any], object | None],
    budget: int,
) -> Iterator[Leaf]:
    """Raise OpaqueError if a state cannot be read, or if `budget` runs are not enough.

    Runs are played to their end even when only their next state matters, since code may tidy up.
    """
    groups = [_Group(Tape(), ONE, ONE, 1)]
    for place in range(1, arrivals + 1):
        following: dict[object, _Group] = {}
        for group in groups:
            tape, weight, more = group.tape, group.mass / group.own, True
            while more:
                lookout = _Lookout(tape, read)
                if (budget := budget - 1) < 0:
                    raise OpaqueError
                run = play(tape, Watch(place, lookout))
                if run.whole or (lookout.depth is not None and lookout.key is None):
                    raise OpaqueError
                if lookout.depth is None:
                    yield Leaf(run, weight * run.chance.mass, group.paths)
                else:
                    tape.cut(lookout.depth)
                    if lookout.key not in following:
                        following[lookout.key] = _Group(tape.fork(), lookout.mass, fmpq(), 0)
                    following[lookout.key].mass += weight * lookout.mass
                    following[lookout.key].paths += group.paths
                more = tape.advance()
        groups = list(following.values())
