"""The algorithms of a scheme, each as a table of its decisions."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice

from verify.model.arrivals import Almighty, Mixture, Random
from verify.model.bits import show_set
from verify.model.errors import LimitError
from verify.model.limits import MAX_EXPLAINED_ROWS
from verify.model.policies import GreedyPolicy, OfflineRow, TablePolicy, ValuesPolicy
from verify.model.rational import over_common_denominator, ratio
from verify.present.decisions import Decision, blockers, decisions
from verify.present.document import Block, Heading, Math, Text, prose, say
from verify.present.phrases import counted, equals, is_short, listing, number
from verify.present.reading import CheckedProof
from verify.present.revelations import Revelation, revelations
from verify.present.summary import Column, Names, cut_table, element_table
from verify.solve.scheme import Scheme


class AlgorithmTables:
    def __init__(self, reading: CheckedProof, rows: int, demand_symbol: str) -> None:
        self.reading, self.instance, self.rows = reading, reading.instance, rows
        self.d, self.names = demand_symbol, Names(reading.instance)
        self.scheme = Scheme(reading.certificate, reading.max_states)
        self.room, self.runnable = MAX_EXPLAINED_ROWS, True

    def blocks(self, shown: Sequence[int], left_out: int) -> Iterator[Block]:
        try:
            for j in shown:
                self.scheme.run(j)
        except LimitError as error:  # a run cannot merge isomorphic states, as the checker did
            self.runnable = False
            yield say("Left out: the rows of decisions. To follow an algorithm, ", f"{error}.")
        else:
            yield say(self.legend())
        if left_out:
            yield say(f"Left out: the {counted(left_out, 'algorithm')} of least weight.")
        for j in shown:
            yield Heading(3, f"Algorithm {j + 1}")
            yield from self.algorithm(j)

    def legend(self) -> str:
        instance = self.instance
        if isinstance(instance.arrival, Almighty):
            return (
                "The last column lists the smallest sets with which the adversary can shut $i$ "
                f"out. The chance that none of them is wholly active is $q_{{i,j}} / {self.d}$."
            )
        if instance.arrives_as_in_the_paper and instance.arrival.online:
            return (
                "$φ(A, B, i) = 1$ means: having seen $A$ and selected $B$, accept $i$ if it is "
                "active. A row's chance is that of reaching $A$ and $B$ with $i$ next. Adding up "
                f"the chances of the rows that accept $i$ gives $q_{{i,j}} / {self.d}$."
            )
        legend = "Each row is a situation, an arrival in it, and the chance of both together."
        if not instance.arrival.online:
            legend = "$φ(A)$ is the set selected when $A$ is active."
        legend += " Adding up the chances of the rows that select $i$ gives $q_{i,j}$."
        if instance.vanishing_elements and instance.arrival.online:
            legend += " A row with a vanishing element has the chance given that it is active."
        elif instance.vanishing_elements:
            legend += (
                " A vanishing element has no rows: if $v_i > 0$ it is selected whenever it is "
                "active, and the others make room."
            )
        return legend

    def algorithm(self, j: int) -> Iterator[Block]:
        weight, policy = self.reading.certificate.scheme[j]
        opening = f"${indexed('φ', j)}$ has weight ${indexed('λ', j)} {equals(weight)}$ and"
        q, scale = self.reading.chances[j]
        kept: Column = Math(f"q_{{i,{j + 1}}}"), [ratio(entry, scale) for entry in q[: self.rows]]
        if isinstance(policy, GreedyPolicy):
            sets = listing([self.names.set(chosen) for chosen in policy.sets], self.rows)
            yield say(f"{opening} keeps its selection within one of ", f"{sets or '{}'}.")
            threats = [self.threats(policy, i) for i in range(min(self.instance.n, self.rows))]
            yield from element_table(self.instance, [kept, ("shut out by", threats)], self.rows)
        elif isinstance(policy, TablePolicy):
            yield say(f"{opening} selects {'only as listed' if policy.rows else 'nothing'}.")
            yield from element_table(self.instance, [kept], self.rows)
            yield from self.decision_table(j, len(policy.rows))
        elif isinstance(policy, ValuesPolicy):
            yield say(
                f"{opening} is the best algorithm when an active $i$ is worth $v_i$. {self.rule()}"
            )
            values: Column = Math("v_i"), _readable(policy.values, self.rows)
            yield from element_table(self.instance, [values, kept], self.rows)
            if self.runnable:
                yield from self.decision_table(j, None)

    def threats(self, policy: GreedyPolicy, i: int) -> str:
        if i not in self.instance.owed:
            return "-"
        found = blockers(self.instance, policy, i)
        if found == [()]:
            return "never accepted"
        return listing([self.names.set(chosen) for chosen in found], 6) or "nothing"

    def rule(self) -> str:
        if not self.instance.arrival.online:
            return (
                "It selects the most valuable feasible subset; of equals, the one with the "
                "least $Σ_i 2^i$."
            )
        rule = "It accepts when that strictly raises the expected total"
        if self.instance.batches is not None:
            rule += ", taking the members of a batch from the highest number down"
        if not self.runnable:
            return f"{rule}."
        return (
            f"{rule}. Rows that never come up, or in which nothing can be active and fit, are "
            "not listed."
        )

    def decision_table(self, j: int, total: int | None) -> Iterator[Block]:
        """`total` is the number of rows, if it is known without listing them all."""
        phi, most = indexed("φ", j), min(self.rows, self.room) + 1
        found: Iterable[dict[str, Text]]
        if self.instance.arrives_as_in_the_paper:
            found = (self.decision_row(row, phi) for row in decisions(self.scheme, j, most))
        else:
            found = (self.revelation_row(row, phi) for row in revelations(self.scheme, j))
        rows = list(islice(found, most))
        self.room -= min(len(rows), self.rows)
        if self.room < 0:
            raise LimitError(
                f"the decision tables have more than {MAX_EXPLAINED_ROWS:,} rows, the limit. "
                "Ask for fewer rows or algorithms"
            )
        if rows:
            body = [list(row.values()) for row in rows[: self.rows]]
            yield from cut_table([prose(cell) for cell in rows[0]], body, total or len(body))
        if total is None and len(rows) > self.rows:
            yield say(f"Left out: every row after the first {self.rows:,}.")

    def decision_row(self, decision: Decision, phi: str) -> dict[str, Text]:
        names, (row, chance, taken) = self.names, decision
        if isinstance(row, OfflineRow):
            return self.offline_row(row, chance, phi)
        seen, order = names.set(row.seen), self.instance.arrival.sequence
        if order and len(row.seen) > 3:  # A is a stretch of the known order
            seen = f"{{{names[order[0]]}, ..., {names[order[len(row.seen) - 1]]}}}"
        return {
            "seen $A$": seen,
            "selected $B$": names.set(row.selected),
            "next $i$": names[row.accept],
            "chance": number(chance),
            f"${phi}(A, B, i)$": str(int(taken)),
        }

    def offline_row(self, row: OfflineRow, chance: Fraction, phi: str) -> dict[str, Text]:
        active, selected = map(self.names.set, row)
        return {"active $A$": active, "chance": number(chance), f"${phi}(A)$": selected}

    def revelation_row(self, row: Revelation, phi: str) -> dict[str, Text]:
        instance, names, arrival = self.instance, self.names, self.instance.arrival
        if not arrival.online:
            return self.offline_row(OfflineRow(row.active, row.taken), row.chance, phi)
        cells: dict[str, Text] = {}
        if isinstance(arrival, Mixture) and arrival.known:
            cells["order"] = names.order(row.order)
        arrived = [k for k, _ in row.past]
        cells["arrived" if instance.batches is None else "batches so far"] = (
            show_set(map(names.arrival, sorted(arrived)))
            if isinstance(arrival, Random)
            else names.order(arrived)
        )
        if instance.joint is not None:
            cells["active so far"] = names.set(sorted(i for _, some in row.past for i in some))
        return cells | {
            "selected": names.set(row.selected),
            "next": names.arrival(row.batch),
            "active": names.set(row.active),
            "chance": number(row.chance),
            f"${phi}$ selects": names.set(row.taken),
        }


def indexed(letter: str, j: int) -> str:
    """Algorithms are numbered from 1, in the certificate's order."""
    return f"{letter}_{j + 1}" if j < 9 else f"{letter}_{{{j + 1}}}"


def _readable(values: Sequence[Fraction | int], most: int) -> Sequence[Fraction | int]:
    """Only the proportions of a policy's values matter, so long ones are shown out of 1."""
    if all(is_short(value, 7) for value in values[:most]):
        return values
    whole = over_common_denominator([Fraction(value) for value in values])[0]
    top = max(whole)
    return [ratio(value, top) for value in whole[:most]]
