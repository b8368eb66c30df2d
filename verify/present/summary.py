"""The parts that explanations and notebook displays share: names, bounds and tables."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from verify.model.bits import show_set
from verify.model.certificate import Certificate
from verify.model.instance import Instance
from verify.model.policies import CoinPolicy
from verify.model.rational import decimal, text
from verify.present.document import Block, Heading, Math, Paragraph, Tabular, Text, say
from verify.present.phrases import clipped, counted, figure, is_short, listing, number

Column = tuple[Text, Sequence[Text | Fraction | int | None]]
_EXACT_DIGITS = 70  # of a bound that is written out in full


class Names:
    """What elements are called in sets: their labels if short and clear, else their numbers."""

    def __init__(self, instance: Instance) -> None:
        usable = {label for label in instance.labels if re.fullmatch(r"[^,{}]{1,12}", label)}
        self.batched = instance.batches is not None
        self.each: Sequence[object] = (
            instance.labels if len(usable) == instance.n else range(instance.n)
        )

    def __getitem__(self, i: int) -> str:
        return str(self.each[i])

    def set(self, elements: Iterable[int], most: int = 12) -> str:
        return show_set((self.each[i] for i in elements), most)

    def arrival(self, k: int) -> str:
        """What an order lists: a batch by its number, or else an element."""
        return str(k) if self.batched else self[k]

    def order(self, arrivals: Iterable[int], most: int = 12) -> str:
        return listing(list(map(self.arrival, arrivals)), most) or "-"


def title(instance: Instance) -> str:
    return (f"{clipped(instance.name, 60)}: " if instance.name else "") + instance.describe()


def checked_title(instance: Instance) -> Iterator[Block]:
    """Above what the checker has proved. It reads a `name` as it would a comment."""
    yield Heading(1, instance.describe())
    if instance.name:
        yield Paragraph(
            f'The certificate is labelled "{clipped(instance.name, 60)}". '
            "That label was not verified: what is proved is about the instance as stated here."
        )


def bounds(lower: Fraction, upper: Fraction) -> str:
    """The statement for `prose`. Bounds too long to print are called L and U."""
    low, high = bound_names(lower, upper)
    if lower == upper and low != "L":
        return f"$c* = {low}{'' if lower.denominator == 1 else f' ≈ {decimal(lower)}'}$"
    if lower == upper:
        return f"$c* = L$, where {_long('L', lower)}"
    where = [_long(name, v) for name, v in ((low, lower), (high, upper)) if name in ("L", "U")]
    detail = f", where {' and '.join(where)}" if where else ""
    return f"${low} ≤ c* ≤ {high}${detail}, a bracket of width ${figure(upper - lower, 7, 3)}$"


def conclusion(certificate: Certificate) -> Paragraph:
    low, high = bound_names(certificate.lower, certificate.upper)
    exact = certificate.lower == certificate.upper
    return say(f"Hence $c* = {low}$." if exact else f"Hence ${low} ≤ c* ≤ {high}$.")


def witnesses(certificate: Certificate) -> str:
    """What the certificate holds, in a few words."""
    if not isinstance(certificate.scheme[0][1], CoinPolicy):
        return f"a mix of {counted(len(certificate.scheme), 'algorithm')}"
    if certificate.adversary is None:
        return "a scheme, and no adversary"
    return f"a scheme, and an adversary who mixes {counted(len(certificate.adversary), 'play')}"


def bound_names(lower: Fraction, upper: Fraction) -> tuple[str, str]:
    room = _EXACT_DIGITS if lower == upper else _EXACT_DIGITS // 2
    low = text(lower) if is_short(lower, room) else "L"
    high = text(upper) if is_short(upper, room) else "U"
    return low, low if lower == upper else high


def _long(name: str, value: Fraction) -> str:
    digits = counted(len(text(value.denominator)), "digit")
    return f"${name} ≈ {decimal(value, 15)}$ (its denominator has {digits})"


def cut_table(
    header: Sequence[Text], rows: Sequence[Sequence[Text]], total: int
) -> Iterator[Block]:
    """The first rows of a table that has `total`, and a line that says what is left out."""
    if rows:
        yield Tabular(header, rows)
    if total > len(rows):
        yield say(f"Left out: {counted(total - len(rows), 'more row')}.")


def element_table(instance: Instance, columns: Sequence[Column], most: int) -> Iterator[Block]:
    """A row for each element, with x and then the given columns."""
    labels: list[Column] = [("label", [clipped(label) for label in instance.labels[:most]])]
    columns = [*(labels if instance.elements else []), (Math("x_i"), instance.x), *columns]
    rows = [
        [str(i), *(_cell(entries[i]) for _, entries in columns)]
        for i in range(min(instance.n, most))
    ]
    return cut_table([Math("i"), *(header for header, _ in columns)], rows, instance.n)


def _cell(entry: Text | Fraction | int | None) -> Text:
    return entry if isinstance(entry, str | Math | tuple) else number(entry)
