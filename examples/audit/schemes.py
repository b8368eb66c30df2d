"""Schemes for rank 1 in the shapes that `ocrs-verify audit` accepts.

ocrs-verify audit uniform:1:4 --scheme examples/audit/schemes.py:half --claim 1/2
"""

import math
import random

import numpy as np

rng = np.random.default_rng(2018)


def half(instance):
    """Selectability exactly 1/2: accept with 1/2 over the chance that nothing is taken yet."""
    taken, before = False, 0

    def decide(i, active):
        nonlocal taken, before
        chance = 1 / (2 - before)
        before += instance.x[i]
        if active and not taken and random.random() < chance:
            taken = True
            return True
        return False

    return decide


def half_batch(x, order, active):
    """The same scheme as one function of the whole input, with numpy and floats."""
    p = np.array(x, dtype=float)[order]
    chances = 1 / (2 - (np.cumsum(p) - p))
    for i, chance in zip(order, chances, strict=True):
        if i in active and rng.random() < chance:
            return [i]
    return []


def fair_pick(order, active):
    """Fine offline. Online it looks ahead, since it sees every active element before choosing."""
    return [random.choice(sorted(active))] if active else []


def exponential(x, order, active):
    """1-1/e in random order. It compares one draw with exp of another, so it is sampled."""
    times = sorted(random.random() for _ in order)
    for i, time in zip(order, times, strict=True):
        if i in active and random.random() < math.exp(-time * x[i]):
            return [i]
    return []


def threshold(instance):
    """A prophet algorithm: take the first value that reaches half of the ex-ante bound."""
    price = sum(p * v for p, v in zip(instance.x, instance.values, strict=True)) / 2
    taken = []

    def decide(i, value):
        if value and value >= price and not taken:
            taken.append(i)
        return i in taken

    return decide
