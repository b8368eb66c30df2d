"""Random order with one row of the LP for each orbit of the instance's automorphisms.

Values that are constant on the orbits give a policy whose q is constant on them. Averaging any dual
over the automorphisms leaves it optimal, so no other values are needed.
"""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from math import factorial, prod
from typing import Any

from verify.model.bits import mask_of, members
from verify.model.certificate import least_version
from verify.model.constraints import Constraint
from verify.model.constraints.graphs import EdgeConstraint
from verify.model.instance import Instance
from verify.model.limits import MAX_RENAMED_EDGES, MAX_STATES
from verify.solve.lp.oracle import Oracle
from verify.solve.progress import Search
from verify.solve.states.graph import Classes, classes_of, least_states, require_room
from verify.solve.states.online import OnlineOracle, affordable_states, probability_scale
from verify.solve.symmetry import Group, evident_symmetries, symmetries

_FEW_STATES = 64  # these are solved sooner than their symmetries are found
_FEW_TO_MERGE = 300
_WORTH_SETTLING = 20_000  # arcs
_WORTH_MERGING = 6  # automorphisms of a matching; merging makes each arc about this much dearer


class MergedOracle(OnlineOracle):
    """Its states are minors up to isomorphism, which only the checker of version 2 merges."""

    check_build = 15.0
    version = 2  # the first that can check the certificate within the default limits


def random_order_oracle(
    instance: Instance, twins: Classes, max_states: int, search: Search
) -> OnlineOracle:
    """The oracle, whose `classes` are the orbits. `twins` are the interchangeable elements."""
    plain, least = instance.in_the_limit(), least_states(twins)
    alike = {(instance.x[group[0]], len(group)) for group in twins}
    if least <= _FEW_STATES or len(alike) == len(twins):
        return OnlineOracle.of(plain, twins, max_states, search)
    elements, family = instance.owed, plain.constraint
    x = [instance.x[i] for i in elements]
    scale = probability_scale(plain.x, random=True)[2]
    room = affordable_states(max_states, scale)
    if isinstance(family, EdgeConstraint) and family.n <= MAX_RENAMED_EDGES:
        group = evident_symmetries(family, elements, x)
        beyond_twins = group.size // prod(factorial(len(own)) for own in twins)
        pays = family.is_matroid or beyond_twins >= _WORTH_MERGING or least > room
        if beyond_twins > 1 and least > min(_FEW_TO_MERGE, room) and pays:
            from verify.solve.states.minors import build_minors

            orbits = _orbits(group, elements)
            graph = build_minors(family, orbits, room, search)
            oracle = MergedOracle(graph, orbits, plain.x, random=True)
            most = affordable_states(MAX_STATES, scale)
            if least_version(instance) == 1 and _fits_unmerged(instance, twins, group, most):
                oracle.version = 1
            return oracle
    require_room(twins, room)
    graph = OnlineOracle.of(plain, twins, max_states, search).graph
    orbits = _orbits(symmetries(instance.constraint, elements, x), elements)
    row_of = {i: row for row, orbit in enumerate(orbits) for i in orbit}
    rows = [row_of[group[0]] for group in twins]
    graph = replace(graph, row=array("i", map(rows.__getitem__, graph.row)))
    return OnlineOracle(graph, orbits, plain.x, random=True)


def quicker_as_version_2(oracle: Oracle[Any], instance: Instance) -> bool:
    """That checker settles what the policies agree on. It renames too, which may not pay."""
    if isinstance(oracle, OnlineOracle) and oracle.random and oracle.cost > _WORTH_SETTLING:
        return isinstance(oracle, MergedOracle) or oracle.classes == classes_of(instance)
    return isinstance(oracle, MergedOracle)


def _orbits(group: Group, elements: Sequence[int]) -> Classes:
    return [[elements[k] for k in orbit] for orbit in group.partition()]


def _fits_unmerged(instance: Instance, twins: Classes, group: Group, most: int) -> bool:
    """Whether the checker of version 1 has at most so many states, found without building them."""
    if least_states(twins) > most:
        return False
    if not instance.constraint.is_matroid:  # a matching's state is just the edges to come
        return True
    if prod(len(own) + 2 for own in twins) <= most:  # of each class some are to come, or one is in
        return True
    return unmerged_states(instance, twins, group, most) <= most


def unmerged_states(instance: Instance, twins: Classes, group: Group, most: int) -> int:
    """The states of a forest's random order, counted until they pass `most`.

    Sets of classes to come that the group maps to each other have equally many.
    """
    place = {i: k for k, i in enumerate(instance.owed)}
    class_of = {place[i]: c for c, own in enumerate(twins) for i in own}
    maps = []
    for generator in group.generators:
        images = [0]
        for own in twins:
            bit = 1 << class_of[generator[place[own[0]]]]
            images += [image | bit for image in images]
        maps.append(images)
    total, seen = 0, bytearray(1 << len(twins))
    for first in range(len(seen)):
        if seen[first]:
            continue
        orbit, seen[first] = [first], 1
        for chosen in orbit:
            for images in maps:
                if not seen[image := images[chosen]]:
                    seen[image] = 1
                    orbit.append(image)
        coming = [twins[c] for c in members(first)]
        gone = [own[0] for c, own in enumerate(twins) if not first >> c & 1]
        states = _states_with(instance.constraint, mask_of(own[0] for own in coming), gone)
        total += len(orbit) * prod(map(len, coming)) * states
        if total > most:
            break
    return total


def _states_with(constraint: Constraint[Any], coming: int, gone: list[int]) -> int:
    """How many states a selection among `gone` can leave, in which all of `coming` still fit."""
    states, matters = {constraint.start}, coming | mask_of(gone)
    for i in gone:
        matters ^= 1 << i
        taken = {constraint.take(state, i) for state in states} - {None}
        states |= {state for state in taken if constraint.addable(state, coming) == coming}
        states = {constraint.forget(state, matters) for state in states}
    return len(states)
