"""The proof against the unknown or the adaptive adversary: a scheme's coins, and its opponent."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice

from verify.model.arrivals import Adaptive
from verify.model.policies import CoinPolicy, Elements, Move, Play
from verify.present.document import Block, Heading, Outline, Text, say
from verify.present.phrases import counted, equals, listing, number
from verify.present.reading import CheckedProof
from verify.present.stakes import Stake, can_be_selected, first_move, stakes
from verify.present.summary import Names, bound_names, conclusion, cut_table, element_table

_SITUATION = ("arrived, in order", "selected", "next")


class GameProof:
    def __init__(self, reading: CheckedProof, policy: CoinPolicy, rows: int, plays: int) -> None:
        self.reading, self.policy, self.rows, self.most_plays = reading, policy, rows, plays
        self.certificate, self.instance = reading.certificate, reading.instance
        self.names = Names(self.instance)
        self.adaptive = isinstance(self.instance.arrival, Adaptive)
        self.lower, self.upper = bound_names(self.certificate.lower, self.certificate.upper)

    def blocks(self, least: Fraction) -> Iterator[Block]:
        yield Heading(2, "The scheme")
        yield from self.coins()
        yield from self.worst_cases(least)
        yield Heading(2, "The adversary")
        if self.certificate.adversary is None:
            yield say("The certificate has no adversary. It needs none for $c* ≤ 1$.")
        else:
            plays = [play for play in self.certificate.adversary if play.weight]
            yield from self.strategy(sorted(plays, key=lambda play: -play.weight))
            yield Heading(2, "Why no scheme does better")
            yield from self.best_reply(stakes(self.instance, self.policy.symmetries, plays))
        yield conclusion(self.certificate)

    def situation(self, seen: Elements, selected: Elements, i: int) -> list[Text]:
        return [self.names.order(seen), self.names.set(selected), self.names[i]]

    def coins(self) -> Iterator[Block]:
        ignored = ["does not fit"] if self.adaptive else []
        if len(self.instance.owed) < self.instance.n:
            vanishing = self.instance.vanishing_elements
            ignored.append("has $x_i = 0$ but is not vanishing" if vanishing else "has $x_i = 0$")
        rule = (
            "When an active element arrives, the scheme tosses a coin to decide whether to accept "
            "it. The coin depends on the arrivals so far and on what is selected. Where none is "
            "listed, the scheme rejects."
        )
        if ignored:
            rule += f" An arrival that {' or '.join(ignored)} is forgotten."
        yield say(rule)
        if self.policy.symmetries:
            moves = [f"({self.names.order(g)})" for g in self.policy.symmetries]
            yield say(
                "The scheme treats symmetric arrivals alike. It renames the elements still to come "
                "so that each arrival gets a lower number if it can, and the table has only those "
                "names. The renamings keep $x$ and the feasible sets. Each lists the new names of "
                "the elements: ",
                f"{listing(moves, min(self.rows, 6))}.",
            )
        coins = sorted(self.policy.coins, key=lambda c: (len(c.seen), c.seen, len(c.selected), c))
        rows = [
            [*self.situation(*coin[:3]), number(coin.probability)] for coin in coins[: self.rows]
        ]
        yield from cut_table([*_SITUATION, "chance of accepting"], rows, len(coins))

    def worst_cases(self, least: Fraction) -> Iterator[Block]:
        opponent = "every adaptive adversary" if self.adaptive else "every order"
        relation = "=" if least == self.certificate.lower else ">"
        yield say(
            f"The checker found each element's least selectability over {opponent}. The least of "
            f"these is $m {equals(least)}$, so $c* ≥ m {relation} {self.lower}$."
        )
        worst = "worst case", self.reading.selectability
        yield from element_table(self.instance, [worst], self.rows)

    def strategy(self, plays: Sequence[Play]) -> Iterator[Block]:
        draw = f"draws one of {len(plays):,} plays in secret" if plays[1:] else "has one play"
        opening = (
            f"The adversary {draw}. A play aims at "
            "one element, its target, and shows other elements first. The scheme cannot tell "
            "whether an arrival is the target, which it ought to accept, or a bait that would use "
            "up room."
        )
        if self.policy.symmetries:
            opening += (
                " Each play is made under a random symmetry: the adversary secretly renames the "
                "elements by a uniformly random one of the permutations that the renamings above "
                "generate. So symmetric elements are equally likely to take each part."
            )
        if not self.adaptive:
            yield say(f"{opening} What comes after the target does not matter.")
            rows: list[list[Text]] = [
                [number(play.weight), self.names.order(_baits(play)), self.names[play.target]]
                for play in plays[: self.rows]
            ]
            yield from cut_table(["weight", "first, in order", "then the target"], rows, len(plays))
            return
        yield say(f"{opening} The adversary sees what is selected before it chooses how to go on.")
        for k, play in enumerate(plays[: self.most_plays], 1):
            aim = f"Play {k} has weight $p {equals(play.weight)}$, and its target is "
            yield say(aim, f"{self.names[play.target]}.")
            lines = list(islice(self.plan(play, first_move(play), (), "", 0), self.rows + 1))
            yield Outline(lines[: self.rows])
            if len(lines) > self.rows:
                yield say(f"Left out: every line after the first {self.rows:,}.")
        if (left_out := len(plays) - self.most_plays) > 0:
            yield say(f"Left out: the {counted(left_out, 'play')} of least weight.")

    def plan(
        self, play: Play, move: Move | None, held: Elements, condition: str, depth: int
    ) -> Iterator[tuple[int, Text]]:
        """A plan as lines of an outline. It branches only where the scheme's choice matters."""
        if not self.instance.is_feasible([*held, play.target]):
            yield depth, _sentence(condition, "the target does not fit")
            return
        shown = []
        while move is not None and not self.branches(move, held):
            shown.append(self.names[move.next])
            move = move.rejected
        shown.append("the target" if move is None else self.names[move.next])
        yield depth, _sentence(condition, f"show {', then '.join(shown)}")
        if move is not None:
            name = self.names[move.next]
            taken = (*held, move.next)
            yield from self.plan(play, move.selected, taken, f"If {name} is selected", depth + 1)
            yield from self.plan(play, move.rejected, held, f"If {name} is not", depth + 1)

    def branches(self, move: Move, held: Elements) -> bool:
        return can_be_selected(self.instance, held, move.next) and move.selected != move.rejected

    def best_reply(self, table: Sequence[Stake]) -> Iterator[Block]:
        argument = (
            "A $c$-selectable scheme accepts an active target with probability at least $c$ "
            "against each play, and so against their mixture."
        )
        if self.policy.symmetries:
            argument += (
                " Under the random symmetry, a scheme gains nothing by telling symmetric arrivals "
                "apart, so the table treats them as one and uses the scheme's names."
            )
        yield say(argument)
        yield say(
            "The table finds the best reply to the mixture, from the bottom up. The stake $s$ of a "
            "row is the weight of the plays in which the next arrival is the target. Let $R$ and "
            "$S$ be the total worth of the rows that follow if it is rejected, and if it is "
            "selected. Being willing to accept it wins $s$, but it is then selected with "
            "probability $x_i$, which costs $x_i (R - S)$. So the row is worth $R$, plus what the "
            "stake has over the cost."
        )
        shown = [row for row in table if row.worth or not row.seen]
        rows = [
            [*self.situation(*row[:3]), *map(number, (row.stake, row.cost, row.worth)), _reply(row)]
            for row in shown[: self.rows]
        ]
        header = [*_SITUATION, "stake", "cost", "worth", "best reply"]
        yield from cut_table(header, rows, len(shown))
        total = sum((row.worth for row in table if not row.seen), Fraction(0))
        relation = "=" if total == self.certificate.upper else "<"
        yield say(
            "A situation that is not listed is worth nothing. Where nothing has arrived yet, the "
            f"total worth is $w {equals(total)}$. So $c* ≤ w {relation} {self.upper}$."
        )
        if self.adaptive:
            yield from self.what_watching_buys(table)

    def what_watching_buys(self, table: Sequence[Stake]) -> Iterator[Block]:
        """The earliest arrival whose stake depends on what has been selected, if there is one."""
        choices = sorted(
            (row for row in table if row.cost is not None),
            key=lambda row: (len(row.seen), row.seen, row.element),
        )
        for _, group in groupby(choices, key=lambda row: (row.seen, row.element)):
            by_stake = sorted(group, key=lambda row: row.stake)
            low, high = by_stake[0], by_stake[-1]
            if low.stake < high.stake:
                yield say(
                    "An order that is fixed in advance would put the same stake on an arrival "
                    "whatever has been selected. This adversary does not. After ",
                    f"{self.names.order(low.seen)}, the stake on {self.names[low.element]} is ",
                    number(high.stake),
                    f" if {self.names.set(high.selected)} is selected, but ",
                    number(low.stake),
                    f" if {self.names.set(low.selected)} is. ",
                    "It can show the target just where a scheme is wary of a bait, and wait where "
                    "the scheme would make up for that.",
                )
                return


def _baits(play: Play) -> list[int]:
    return play.plan if isinstance(play.plan, list) else []


def _sentence(condition: str, action: str) -> str:
    return f"{condition}, {action}." if condition else f"{action[0].upper()}{action[1:]}."


def _reply(row: Stake) -> str:
    if row.cost is None:
        return "no room"
    if row.stake == row.cost:
        return "either"
    return "accept" if row.stake > row.cost else "reject"
