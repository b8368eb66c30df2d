"""Which method searches which model."""

from fractions import Fraction
from typing import Any

from verify.model.arrivals import Fixed, Offline, Random
from verify.model.limits import MAX_OFFLINE_SEARCH_ELEMENTS
from verify.search.annealing import Annealing
from verify.search.method import Method
from verify.search.objectives.base import Objective
from verify.search.objectives.graph import GraphObjective
from verify.search.objectives.offline import OfflineObjective
from verify.search.objectives.table import TableObjective, list_moves
from verify.search.regions import region_of
from verify.search.space import Space
from verify.search.walk import Walk
from verify.solve.states.graph import require_room

_TABLE_ARCS = 100  # a table is used unless it has this many times the arcs of one order's graph


def choose_method(space: Space, gap: Fraction | None, max_states: int) -> Method[Any]:
    objective, region = _objective(space, max_states), region_of(space)
    if objective is None:
        return Walk(space, region, gap, max_states)
    return Annealing(space, region, objective)


def _objective(space: Space, max_states: int) -> Objective | None:
    """The float form of the model, if it has one."""
    given = space.given
    constraint, arrival = given.constraint, given.arrival
    if not given.has_single_independent_elements:
        return None
    if isinstance(arrival, Offline) and len(space.owed) <= MAX_OFFLINE_SEARCH_ELEMENTS:
        return OfflineObjective(constraint, space.owed)
    if isinstance(arrival, Random):
        require_room([[i] for i in space.owed], max_states)
        return GraphObjective(constraint, space.owed, None, max_states)
    if not isinstance(arrival, Fixed):
        return None
    graphs = GraphObjective(constraint, space.owed, tuple(space.given_order()), max_states)
    if space.searches_order and (
        moves := list_moves(constraint, space.varying, _TABLE_ARCS * graphs.cost // given.n)
    ):
        return TableObjective(moves, given.n, space.blocks[2])
    return graphs
