"""The models of version 2, defined over whole histories: nothing is merged, dropped or counted.

Like tests/reference.py, this uses no code from the package.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import permutations
from math import prod

from tests.reference import feasible_sets, subsets


def demands(instance):
    feasible = feasible_sets(instance["constraint"], len(instance["x"]))
    rare = instance.get("vanishing")
    x = map(Fraction, instance["x"])
    return [Fraction((rare and not p and {i} in feasible) or p) for i, p in enumerate(x)]


def batches_of(instance):
    return instance.get("batches") or [{"elements": [i]} for i in range(len(instance["x"]))]


def active_sets(instance):
    """Each set that can be active, with its probability."""
    if "joint" in instance:
        law = [(frozenset(part["set"]), Fraction(part["weight"])) for part in instance["joint"]]
        return [(active, chance) for active, chance in law if chance]
    x = [Fraction(p) for p in instance["x"]]

    def chance(batch, active):
        own = [i for i in batch["elements"] if i in active]
        if batch.get("active") != "one":
            return prod(x[i] if i in active else 1 - x[i] for i in batch["elements"])
        if not own:
            return 1 - sum(x[i] for i in batch["elements"])
        return x[own[0]] if len(own) == 1 else 0

    law = [(a, prod(chance(b, a) for b in batches_of(instance))) for a in subsets(range(len(x)))]
    return [(active, Fraction(chance)) for active, chance in law if chance]


def worlds(instance):
    """Every (order of the batches, active set, probability). Offline, the order is None."""
    order, count = instance["order"], len(batches_of(instance))
    if isinstance(order, dict):
        orders = [(tuple(entry["order"]), Fraction(entry["weight"])) for entry in order["mixture"]]
    elif order == "random":
        every = list(permutations(range(count)))
        orders = [(one, Fraction(1, len(every))) for one in every]
    else:
        orders = [(None if order == "offline" else tuple(order), 1)]
    return [(o, a, w * p) for o, w in orders if w for a, p in active_sets(instance)]


def best_algorithm(instance, values):
    """The q of the algorithm that `values` names. It sees a world only through its history."""
    n, demand = len(instance["x"]), demands(instance)
    feasible, batches = set(feasible_sets(instance["constraint"], n)), batches_of(instance)
    rare = [i for i, p in enumerate(instance["x"]) if demand[i] and not Fraction(p)]
    told = isinstance(instance["order"], dict) and instance["order"]["known"]

    def play(possible, step, selected):
        q, views = Counter(), defaultdict(list)
        for order, active, chance in possible:
            if step < (1 if order is None else len(order)):
                shown = frozenset(range(n) if order is None else batches[order[step]]["elements"])
                views[told and order, shown, active & shown].append((order, active, chance))
        for (_, shown, present), alike in views.items():
            mass, options = sum(chance for _, _, chance in alike), []
            q.update(
                {i: mass for i in rare if i in shown and values[i] and selected | {i} in feasible}
            )
            for taken in sorted(subsets(present), key=lambda s: sum(2**i for i in s)):
                if selected | taken in feasible:
                    options.append(play(alike, step + 1, selected | taken))
                    options[-1].update(dict.fromkeys(taken, mass))
            q.update(max(options, key=lambda gained: sum(values[i] * gained[i] for i in gained)))
        return q

    q = play(worlds(instance), 0, frozenset())
    return [Fraction(q[i]) for i in range(n)]


class Scripted:
    """Randomness that makes each coin fall as it is told, and keeps the odds of that."""

    def __init__(self):
        self.accept, self.odds = False, Fraction(1)

    def random(self):
        return self

    def __lt__(self, chance):
        self.odds *= chance if self.accept else 1 - chance
        return self.accept


def worst_cases(instance, start):
    """Each element's selectability against its worst adversary, for runs made by start(rng)."""
    x, n = [Fraction(p) for p in instance["x"]], len(instance["x"])

    def odds(history):
        """That the scheme decides as in this list of (element, active, selected)."""
        run = start(rng := Scripted())
        for i, active, rng.accept in history:
            if run(i, active) != rng.accept:
                return 0
        return rng.odds

    def after(history, i):
        ways = (False, False, 1 - x[i]), (True, False, x[i]), (True, True, x[i])
        return [([*history, (i, a, s)], p) for a, s, p in ways if p]

    def adaptive(history, target):
        if not odds(history):
            return 0
        coming = set(range(n)) - {target, *(i for i, _, _ in history)}
        waiting = (sum(p * adaptive(h, target) for h, p in after(history, i)) for i in coming)
        return min([odds([*history, (target, True, True)]), *waiting])

    def in_order(history, before, target):
        if not before:
            return odds([*history, (target, True, True)])
        return sum(p * in_order(h, before[1:], target) for h, p in after(history, before[0]))

    def unknown(target):
        others = [i for i in range(n) if i != target]
        return min(in_order([], p, target) for k in range(n) for p in permutations(others, k))

    owed = [i for i, demand in enumerate(demands(instance)) if demand]
    return {i: adaptive([], i) if instance["order"] == "adaptive" else unknown(i) for i in owed}


def best_reply(instance, plays, symmetries):
    """What the best scheme gets from an adversary who also applies a random symmetry."""
    x, n = [Fraction(p) for p in instance["x"]], len(instance["x"])
    feasible, group = set(feasible_sets(instance["constraint"], n)), [tuple(range(n))]
    for g in group:
        group += {tuple(h[i] for i in g) for h in symmetries} - set(group)

    def value(possible, selected):
        """`possible` holds (weight, symmetry, target, rest of the plan) for this history."""
        views, total = defaultdict(list), 0
        for weight, g, target, plan in possible:
            shown = target if not plan else plan[0] if isinstance(plan, list) else plan["next"]
            views[g[shown]].append((weight, g, target, plan))
        for i, alike in views.items():

            def later(branch, held, alike=alike):
                going = [
                    (w, g, t, p[1:] if isinstance(p, list) else p[branch])
                    for w, g, t, p in alike
                    if p
                ]
                return value(going, held)

            total += (skip := later("rejected", selected))
            if selected | {i} in feasible:
                due = sum(weight for weight, _, _, plan in alike if not plan)
                total += max(0, due + x[i] * (later("selected", selected | {i}) - skip))
        return total

    mixed = [(Fraction(p["weight"]), g, p["target"], p["plan"]) for p in plays for g in group]
    return Fraction(value(mixed, frozenset())) / len(group)


def safe_from_every_order(instance, select):
    """Each element's chance, given that it is active, that select(active, order) always has it."""
    n, law = len(instance["x"]), active_sets(instance)
    orders = list(permutations(range(n)))
    return {
        i: sum(p for a, p in law if all(i in select(a | {i}, order) for order in orders))
        for i, demand in enumerate(demands(instance))
        if demand
    }
