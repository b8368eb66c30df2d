"""Schemes from before the paper, by name: runnable, and evaluated exactly.

>>> from verify import load
>>> SCHEMES["quarter"].selectability(load("pair:1/10"))
(Fraction(1, 2), Fraction(11, 40))
"""

from fractions import Fraction

from verify.paper.classic.chain import Chain
from verify.paper.classic.coins import Blind
from verify.paper.classic.magician import Magician
from verify.paper.classic.rank_one import Alaei, Exponential, Quarter
from verify.paper.classic.scheme import ClassicScheme

__all__ = ["SCHEMES", "ClassicScheme"]

SCHEMES: dict[str, ClassicScheme] = {
    "quarter": Quarter(),
    "alaei": Alaei(),
    "magician": Magician(),
    "exponential": Exponential(),
    "greedy": Blind(Fraction(1), "accept whatever fits"),
    "half-greedy": Blind(Fraction(1, 2), "accept whatever fits, with probability 1/2"),
    "fsz": Chain(),
}
