"""A certificate as a proof that a person can read."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul

from verify.model.certificate import OfflineRow, TablePolicy
from verify.model.errors import InputError, LimitError
from verify.model.fields import choice, natural
from verify.model.limits import MAX_EXPLAINED_ROWS, MAX_STATES
from verify.model.rational import over_common_denominator, ratio
from verify.present.decisions import Decision, decisions
from verify.present.document import Block, Heading, Math, Table, Text, prose, say
from verify.present.phrases import claim_sentence, counted, equals, is_short, number
from verify.present.reading import Proved, Reading, read
from verify.present.render import as_latex, as_markdown, as_text
from verify.present.statement import instance_blocks
from verify.present.summary import (
    Column,
    Names,
    bound_names,
    bounds,
    checked_title,
    cut_table,
    element_table,
)
from verify.solve.scheme import Scheme

FORMATS = {"text": as_text, "markdown": as_markdown, "latex": as_latex}
ROWS = 32
ALGORITHMS = 8


def explain(
    certificate: Proved,
    *,
    format: str = "text",
    claim: object = None,
    rows: int = ROWS,
    algorithms: int = ALGORITHMS,
    max_states: int = MAX_STATES,
) -> str:
    """Check a certificate and write out its proof as "text", "markdown" or "latex".

    Each table stops after `rows` rows, and only the heaviest `algorithms` are spelt out.

    >>> "Hence c* = 10/19." in explain("pair:1/10")
    True
    """
    return write_out(read(certificate, claim, max_states), format, rows, algorithms)


def write_out(reading: Reading, form: str, rows: int, algorithms: int) -> str:
    render = FORMATS[choice(form, "format", FORMATS)]
    rows, algorithms = natural(rows, "rows"), natural(algorithms, "algorithms")
    if not rows:
        raise InputError("rows must be at least 1")
    return render(_Explanation(reading, rows, algorithms).blocks())


class _Explanation:
    def __init__(self, reading: Reading, rows: int, algorithms: int) -> None:
        self.reading, self.rows = reading, rows
        self.certificate, self.instance = reading.certificate, reading.instance
        self.names = Names(self.instance)
        self.scheme = Scheme(self.certificate, reading.max_states)
        self.lower, self.upper = bound_names(self.certificate.lower, self.certificate.upper)
        weights = over_common_denominator([weight for weight, _ in self.certificate.scheme])[0]
        self.used = [j for j, weight in enumerate(weights) if weight]
        self.shown = sorted(sorted(self.used, key=lambda j: -weights[j])[:algorithms])

    def blocks(self) -> Iterator[Block]:
        reading, certificate = self.reading, self.certificate
        yield from checked_title(self.instance)
        yield say(
            "The checker accepted this certificate. It proves "
            f"{bounds(certificate.lower, certificate.upper)}. ",
            *claim_sentence(reading.typed_claim, reading.holds),
        )
        yield Heading(2, "The instance")
        yield say(
            "A scheme selects a feasible set of active elements. The selectability of $i$ is the "
            "chance that it is selected, given that it is active, and $c*$ is the most that a "
            "scheme can give every element."
        )
        yield from instance_blocks(self.instance, self.rows)
        if reading.least is None:
            yield Heading(2, "The proof")
            yield say("No element has $x_i > 0$, so $c* = 1$ by definition.")
            return
        yield Heading(2, "The scheme")
        yield from self.mixture()
        yield Heading(2, "The prophet instance")
        yield from self.prophet()
        yield Heading(2, "Tight elements" if reading.exact else "The worst-off elements")
        yield from self.tightness(reading.least)
        yield Heading(2, "The chain of inequalities")
        yield from self.chain(reading.least)
        if self.shown:
            yield Heading(2, "Decision tables")
            yield from self.decision_tables()
        yield say("A number after $≈$ is rounded for display. Every comparison was made exactly.")

    def mixture(self) -> Iterator[Block]:
        yield say(
            f"The scheme mixes {counted(len(self.used), 'deterministic algorithm')}. It draws "
            "$φ_j$ with probability $λ_j$ at the start and then follows it. If $φ_j$ selects $i$ "
            "with probability $q_{i,j}$, the scheme does so with probability "
            "$q_i = Σ_j λ_j q_{i,j}$."
        )
        header: list[Text] = ["algorithm", Math("λ_j")]
        rows: list[list[Text]] = [
            [Math(_indexed("φ", j)), number(self.certificate.scheme[j][0])]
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

    def prophet(self) -> Iterator[Block]:
        dual = self.certificate.dual
        if dual is None:
            yield say("The certificate has no dual $y$. It needs none for $c* ≤ 1$.")
            return
        kind = "online" if self.instance.arrival.online else "offline"
        yield say(
            "Let element $i$ be worth $y_i$ with probability $x_i$, and 0 otherwise. The ex-ante "
            f"value of this instance is $Σ_i x_i y_i = 1$, yet no {kind} algorithm earns more "
            f"than ${self.upper}$ in expectation: the checker evaluated the best one."
        )
        shares = list(map(mul, self.instance.x[: self.rows], dual))
        columns: list[Column] = [(Math("y_i"), dual), (Math("x_i y_i"), shares)]
        yield from element_table(self.instance, columns, self.rows)

    def tightness(self, least: Fraction) -> Iterator[Block]:
        reading, tight = self.reading, set(self.reading.tight)
        everyone = len(tight) == sum(map(bool, self.instance.x))
        who = "every element with $x_i > 0$" if everyone else f"{counted(len(tight), 'element')}, "
        opening = f"The least selectability is $m {equals(least)}$. The scheme gives it to {who}"
        closing = "."
        if reading.exact and self.certificate.dual is not None:
            closing += " An element with $x_i y_i > 0$ is tight in every optimal scheme."
        listed = "" if everyone else self.names.set(reading.tight, 24)
        yield say(opening, listed, *prose(closing))
        shares = reading.selectability
        kept = [p * (s or 0) for p, s in zip(self.instance.x[: self.rows], shares, strict=False)]
        marks = ["-" if s is None else "yes" if i in tight else "no" for i, s in enumerate(shares)]
        columns: list[Column] = [
            (Math("q_i"), kept),
            (Math("q_i / x_i"), shares),
            ("tight" if reading.exact else "least", marks),
        ]
        yield from element_table(self.instance, columns, self.rows)

    def chain(self, least: Fraction) -> Iterator[Block]:
        relation = "=" if least == self.certificate.lower else ">"
        yield say(
            f"The scheme above shows that $c* ≥ min_i q_i / x_i = m {relation} {self.lower}$."
        )
        if self.certificate.dual is None:
            yield say("Only active elements are selected, so $q_i ≤ x_i$ and $c* ≤ 1$.")
        else:
            yield say(
                "Any scheme is a mixture $λ$ of deterministic algorithms $φ ∈ Φ*$. If it gives "
                "every element selectability $c$ or more, then:"
            )
            steps = [
                ("c", "= Σ_i c x_i y_i", "$Σ_i x_i y_i = 1$"),
                ("", "≤ Σ_i y_i Σ_φ λ_φ q_{i,φ}", "it is $c$-selectable, and $y ≥ 0$"),
                ("", "= Σ_φ λ_φ Σ_i q_{i,φ} y_i", "the sums are exchanged"),
                ("", "≤ max_φ Σ_i q_{i,φ} y_i", "$λ ≥ 0$ and $Σ_φ λ_φ = 1$"),
                ("", f"≤ {self.upper}", "no algorithm earns more in the prophet instance"),
            ]
            rows: list[list[Text]] = [[a and Math(a), Math(b), prose(why)] for a, b, why in steps]
            yield Table(["", "step", "because"], rows)
        joined = f"{self.lower} ≤ c* ≤ {self.upper}"
        yield say(f"Hence ${f'c* = {self.lower}' if self.reading.exact else joined}$.")

    def decision_tables(self) -> Iterator[Block]:
        if not self.instance.arrival.online:
            yield say(
                "$φ(A)$ is the set selected when $A$ is active. Adding up the chances of the rows "
                "that select $i$ gives $q_{i,j}$."
            )
        else:
            yield say(
                "$φ(A, B, i) = 1$ means: having seen $A$ and selected $B$, accept $i$ if it is "
                "active. A row's chance is that of reaching $A$ and $B$ with $i$ next. Adding up "
                "the chances of the rows that accept $i$ gives $q_{i,j} / x_i$."
            )
        if left_out := len(self.used) - len(self.shown):
            yield say(f"Left out: the {counted(left_out, 'algorithm')} of least weight.")
        room = MAX_EXPLAINED_ROWS
        for j in self.shown:
            found = decisions(self.scheme, j, min(self.rows, room) + 1)
            room -= min(len(found), self.rows)
            if room < 0:
                raise LimitError(
                    f"the decision tables have more than {MAX_EXPLAINED_ROWS:,} rows, the limit. "
                    "Ask for fewer rows or algorithms"
                )
            yield from self.algorithm(j, found)

    def algorithm(self, j: int, found: list[Decision]) -> Iterator[Block]:
        weight, policy = self.certificate.scheme[j]
        offline, phi = not self.instance.arrival.online, _indexed("φ", j)
        q, scale = self.reading.chances[j]
        kept = [ratio(entry, scale) for entry in q[: self.rows]]
        columns: list[Column] = [(Math(f"q_{{i,{j + 1}}}"), kept)]
        if isinstance(policy, TablePolicy):
            rule = "selects only as listed." if policy.rows else "selects nothing."
        else:
            columns.insert(0, (Math("v_i"), _readable(policy.values, self.rows)))
            rule = "is the best algorithm when an active $i$ is worth $v_i$. " + (
                "It selects the most valuable feasible subset; of equals, the one with the "
                "least $Σ_i 2^i$."
                if offline
                else "It accepts when that strictly raises the expected total. Rows that never "
                "come up, or where $i$ is never active or does not fit, are not listed."
            )
        yield Heading(3, f"Algorithm {j + 1}")
        yield say(f"${phi}$ has weight ${_indexed('λ', j)} {equals(weight)}$ and {rule}")
        yield from element_table(self.instance, columns, self.rows)
        header = ["active $A$", "chance", f"${phi}(A)$"]
        if not offline:
            header = ["seen $A$", "selected $B$", "next $i$", "chance", f"${phi}(A, B, i)$"]
        rows = [self.decision_row(decision) for decision in found[: self.rows]]
        total = len(policy.rows) if isinstance(policy, TablePolicy) else len(rows)
        yield from cut_table([prose(cell) for cell in header], rows, total)
        if total < len(found):
            yield say(f"Left out: every row after the first {len(rows):,}.")

    def decision_row(self, decision: Decision) -> list[Text]:
        names, (row, chance, taken) = self.names, decision
        if isinstance(row, OfflineRow):
            return [names.set(row.active), number(chance), names.set(row.selected)]
        seen, order = names.set(row.seen), self.instance.arrival.sequence
        if order and len(row.seen) > 3:  # A is a stretch of the known order
            seen = f"{{{names[order[0]]}, ..., {names[order[len(row.seen) - 1]]}}}"
        return [seen, names.set(row.selected), names[row.accept], number(chance), str(int(taken))]


def _readable(values: Sequence[Fraction | int], most: int) -> Sequence[Fraction | int]:
    """Only the proportions of a policy's values matter, so long ones are shown out of 1."""
    if all(is_short(value, 7) for value in values[:most]):
        return values
    whole = over_common_denominator([Fraction(value) for value in values])[0]
    top = max(whole)
    return [ratio(value, top) for value in whole[:most]]


def _indexed(letter: str, j: int) -> str:
    """Algorithms are numbered from 1, in the certificate's order."""
    return f"{letter}_{j + 1}" if j < 9 else f"{letter}_{{{j + 1}}}"
