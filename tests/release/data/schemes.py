"""Schemes for rank 1, as a user of release 0.1.0 wrote them."""

import random


def half(instance):
    taken, before = False, 0

    def decide(i, active):
        nonlocal taken, before
        chance, before = 1 / (2 - before), before + instance.x[i]
        if active and not taken and random.random() < chance:
            taken = True
            return True
        return False

    return decide


def everything(order, active):
    return [i for i in order if i in active]


def threshold(instance):
    taken = []

    def decide(i, value):
        if value >= 2 and not taken:
            taken.append(i)
        return i in taken

    return decide
