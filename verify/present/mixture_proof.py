"""The proof for a scheme that mixes deterministic algorithms, with a dual y as the upper bound."""

from collections.abc import Iterator
from fractions import Fraction
from operator import mul

from verify.model.arrivals import Almighty
from verify.model.rational import over_common_denominator, ratio
from verify.present.algorithm_tables import AlgorithmTables, indexed
from verify.present.document import Block, Heading, Math, Tabular, Text, prose, say
from verify.present.phrases import counted, equals, number
from verify.present.reading import CheckedProof
from verify.present.summary import Column, Names, bound_names, conclusion, cut_table, element_table


class MixtureProof:
    def __init__(self, reading: CheckedProof, rows: int, algorithms: int) -> None:
        self.reading, self.rows = reading, rows
        self.certificate, self.instance = reading.certificate, reading.instance
        self.lower, self.upper = bound_names(self.certificate.lower, self.certificate.upper)
        self.almighty = isinstance(self.instance.arrival, Almighty)
        self.vanishing = bool(self.instance.vanishing_elements)
        self.d = "d_i" if self.vanishing else "x_i"  # the symbol for what c multiplies
        weights = over_common_denominator([weight for weight, _ in self.certificate.scheme])[0]
        self.used = [j for j, weight in enumerate(weights) if weight]
        self.shown = sorted(sorted(self.used, key=lambda j: -weights[j])[:algorithms])

    def blocks(self, least: Fraction) -> Iterator[Block]:
        yield Heading(2, "The scheme")
        yield from self.mixture()
        if self.almighty:
            yield Heading(2, "The adversary")
            yield from self.adversary()
        yield Heading(2, "The prophet instance")
        yield from self.prophet()
        yield Heading(2, "Tight elements" if self.reading.exact else "The worst-off elements")
        yield from self.tightness(least)
        yield Heading(2, "The chain of inequalities")
        yield from self.chain(least)
        if self.shown:
            yield Heading(2, "Decision tables")
            tables = AlgorithmTables(self.reading, self.rows, self.d)
            yield from tables.blocks(self.shown, left_out=len(self.used) - len(self.shown))

    def elements(self, columns: list[Column]) -> Iterator[Block]:
        if self.vanishing:
            columns = [(Math(self.d), self.instance.demand), *columns]
        return element_table(self.instance, columns, self.rows)

    def mixture(self) -> Iterator[Block]:
        selects = "selects $i$ in every order" if self.almighty else "selects $i$"
        yield say(
            f"The scheme mixes {counted(len(self.used), 'deterministic algorithm')}. It draws "
            f"$φ_j$ with probability $λ_j$ at the start and then follows it. If $φ_j$ {selects} "
            "with probability $q_{i,j}$, the scheme does so with probability "
            "$q_i = Σ_j λ_j q_{i,j}$."
        )
        if self.vanishing:
            yield say(
                "For a vanishing element, $q_i$ is the chance that it would be selected were it "
                "active, and its demand is $d_i = 1$. Any other element has the demand "
                "$d_i = x_i$. So the selectability is always $q_i / d_i$."
            )
        header: list[Text] = ["algorithm", Math("λ_j")]
        rows: list[list[Text]] = [
            [Math(indexed("φ", j)), number(self.certificate.scheme[j][0])]
            for j in self.used[: self.rows]
        ]
        if self.certificate.dual is not None:
            header.append(Math("Σ_i q_{i,j} y_i"))
            y, unit = over_common_denominator(self.certificate.dual)
            for row, j in zip(rows, self.used, strict=False):
                q, scale = self.reading.chances[j]
                row.append(number(ratio(sum(map(mul, q, y)), scale * unit)))
        yield from cut_table(header, rows, len(self.used))
        if self.certificate.dual is not None:
            yield say("The last column is what $φ_j$ earns in the prophet instance below.")

    def adversary(self) -> Iterator[Block]:
        yield say(
            "Each algorithm here is greedy: it has a family of feasible sets, and accepts whatever "
            "keeps its selection within that family. The adversary knows which one was drawn, and "
            "what is active. To shut $i$ out, it looks for an active set of the family that has no "
            "room for $i$, and shows that set first. If there is none, $i$ is selected in every "
            "order."
        )
        yield say(
            "Other algorithms do not help. Given any, call a set good if the algorithm accepts all "
            "of it when it comes first, all active, in some order. The greedy algorithm for the "
            "sets whose subsets are all good selects $i$ in every order whenever the given one "
            "does."
        )

    def prophet(self) -> Iterator[Block]:
        dual = self.certificate.dual
        if dual is None:
            yield say("The certificate has no dual $y$. It needs none for $c* ≤ 1$.")
            return
        prizes = "Let element $i$ be worth $y_i$ when it is active, and 0 otherwise."
        if self.vanishing:
            prizes += " A vanishing element stands for one with $x_i = ε$ that is worth $y_i / ε$."
        kind = "online" if self.instance.arrival.online else "offline"
        ceiling = (
            f"no {kind} algorithm earns more than ${self.upper}$ in expectation: the checker "
            "evaluated the best one"
        )
        if self.almighty:
            ceiling = (
                f"no algorithm earns more than ${self.upper}$ in expectation from the elements "
                "that it selects in every order: the checker evaluated every greedy one"
            )
        yield say(
            f"{prizes} The ex-ante value of this instance is $Σ_i {self.d} y_i = 1$, yet {ceiling}."
        )
        shares = list(map(mul, self.instance.demand[: self.rows], dual))
        columns: list[Column] = [(Math("y_i"), dual), (Math(f"{self.d} y_i"), shares)]
        yield from self.elements(columns)

    def tightness(self, least: Fraction) -> Iterator[Block]:
        reading, tight, d = self.reading, set(self.reading.tight), self.d
        who, listed = f"every element with ${d} > 0$", ""
        if len(tight) < len(self.instance.owed):
            who = f"{counted(len(tight), 'element')}, "
            listed = Names(self.instance).set(reading.tight, 24)
        closing = "."
        if reading.exact and self.certificate.dual is not None:
            closing += f" An element with ${d} y_i > 0$ is tight in every optimal scheme."
        yield say(
            f"The least selectability is $m {equals(least)}$. The scheme gives it to {who}",
            listed,
            *prose(closing),
        )
        shares, demand = reading.selectability, self.instance.demand[: self.rows]
        kept = [p * (share or 0) for p, share in zip(demand, shares, strict=False)]
        marks = ["-" if s is None else "yes" if i in tight else "no" for i, s in enumerate(shares)]
        columns: list[Column] = [
            (Math("q_i"), kept),
            (Math(f"q_i / {d}"), shares),
            ("tight" if reading.exact else "least", marks),
        ]
        yield from self.elements(columns)

    def chain(self, least: Fraction) -> Iterator[Block]:
        relation, d = "=" if least == self.certificate.lower else ">", self.d
        yield say(
            f"The scheme above shows that $c* ≥ min_i q_i / {d} = m {relation} {self.lower}$."
        )
        if self.certificate.dual is None:
            yield say(f"Only active elements are selected, so $q_i ≤ {d}$ and $c* ≤ 1$.")
        else:
            yield say(
                "Any scheme is a mixture $λ$ of deterministic algorithms $φ ∈ Φ*$. If it gives "
                "every element selectability $c$ or more, then:"
            )
            steps = [
                ("c", f"= Σ_i c {d} y_i", f"$Σ_i {d} y_i = 1$"),
                ("", "≤ Σ_i y_i Σ_φ λ_φ q_{i,φ}", "it is $c$-selectable, and $y ≥ 0$"),
                ("", "= Σ_φ λ_φ Σ_i q_{i,φ} y_i", "the sums are exchanged"),
                ("", "≤ max_φ Σ_i q_{i,φ} y_i", "$λ ≥ 0$ and $Σ_φ λ_φ = 1$"),
                ("", f"≤ {self.upper}", "no algorithm earns more in the prophet instance"),
            ]
            rows: list[list[Text]] = [[a and Math(a), Math(b), prose(why)] for a, b, why in steps]
            yield Tabular(["", "step", "because"], rows)
        yield conclusion(self.certificate)
