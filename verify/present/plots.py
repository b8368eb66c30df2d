"""Charts of selectability, models, tightness and a census. Floats only place the marks."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from verify.api import certify
from verify.formats.files import PathLike
from verify.model.claim import ONE_HALF, ONE_MINUS_INVERSE_E, Claim
from verify.model.instance import Instance, claim_for
from verify.model.rational import decimal, text
from verify.present.canvas import BLUE, GREY, INK, PALE, RED, drawing
from verify.present.phrases import bracket, clipped, counted, figure, is_short
from verify.present.reading import CheckedProof
from verify.present.side_by_side import ModelComparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_BARS = 40
_BINS = 50


def _stated(name: str, value: Fraction) -> str:
    exact = f" = {text(value)}" if is_short(value, 15) else ""
    return name + exact + (f" ≈ {decimal(value, 6)}" if value.denominator > 1 else "")


def caption(reading: CheckedProof) -> tuple[str, str]:
    """What the certificate proves, and of what. A bracket is rounded outwards."""
    lower, upper = reading.certificate.lower, reading.certificate.upper
    proved = _stated("c*", lower) if reading.exact else " ≤ c* ≤ ".join(bracket(lower, upper))
    return proved, _labelled(reading.instance.describe(), reading.instance)


def _labelled(subject: str, instance: Instance) -> str:
    return f'{subject}, labelled "{clipped(instance.name, 60)}"' if instance.name else subject


def _height(claim: Claim | str) -> float:
    """Where its line goes. A claim far outside [0, 1] is drawn just outside."""
    return _clamped(Claim.parse(claim).near)


def _clamped(value: Fraction) -> float:
    return float(min(max(value, Fraction(-1, 20)), Fraction(21, 20)))


def _named(claim: Claim | str) -> str:
    stated = Claim.parse(claim)
    return str(stated).replace("-", " − ") if stated.bound is None else figure(stated.bound, 15, 4)


def _at_most(bound: str) -> str:
    return f"claimed at most {_named(bound)}"


def plot_selectability(reading: CheckedProof, path: PathLike) -> None:
    """Each element's selectability, against c* and the claim."""
    n, certificate = reading.instance.n, reading.certificate
    names = reading.instance.labels if n <= _NAMED_BARS else ()
    width = min(max(6.0, 0.24 * len(names) + 1), 10)
    longest = min(max(map(len, names), default=0), 16)
    crowded = len(names) * (longest + 1) > 12 * width
    height = 3.6 + 0.05 * longest if crowded else 3.6
    with drawing(path, width, height) as canvas:
        canvas.title(*caption(reading))
        axes = canvas.figure.subplots()
        _bars(axes, reading)
        lower, upper = float(certificate.lower), _clamped(certificate.upper)
        if reading.exact:
            axes.axhline(lower, color=INK, lw=1, label="c*")
        else:
            axes.axhspan(lower, upper, fc=INK + "22", ec=INK, lw=0.8, label="bracket on c*")
        if claim := reading.claim:
            axes.axhline(_height(claim), color=RED, ls="--", lw=1.4, label=f"bound {_named(claim)}")
        if most := reading.at_most:
            axes.axhline(_height(most), color=RED, ls=":", lw=1.4, label=_at_most(most))
        margin = 0.7 + n / 100
        axes.set(xlim=(-margin, max(n, 1) - 1 + margin))
        axes.set(xlabel="element", ylabel="selectability")
        if n <= _NAMED_BARS:  # bars start at 0; dots are free to zoom in
            axes.set_ylim(0, 1.06)
            ticks = [canvas.label(clipped(name, 16)) for name in names]
            slanted = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
            axes.set_xticks(range(n), ticks, minor=False, **slanted)
        else:
            low, high = axes.get_ylim()
            axes.set_ylim(low - 0.01 - (high - low) / 10, high + 0.01)
        axes.grid(axis="y")
        canvas.figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2)


def _bars(axes: "Axes", reading: CheckedProof) -> None:
    shares, tight = reading.selectability, set(reading.tight)
    slack = [i for i, share in enumerate(shares) if share is not None and i not in tight]
    words = ("tight", "not tight") if reading.exact else ("least", "above the least")
    for group, colour, label in zip((reading.tight, slack), (BLUE, PALE), words, strict=True):
        heights = [float(shares[i] or 0) for i in group]
        if group and len(shares) <= _NAMED_BARS:
            axes.bar(group, heights, 0.62, color=colour, label=label)
        elif group:
            axes.plot(group, heights, "o", ms=3.5, color=colour, label=label, zorder=3)
    if idle := [i for i, share in enumerate(shares) if share is None]:
        foot = axes.get_xaxis_transform()
        axes.plot(idle, [0.03] * len(idle), "x", ms=5, color=GREY, label="x = 0", transform=foot)


def plot_models(comparison: ModelComparison, path: PathLike) -> None:
    """A bar for each model's c*. The part of a bracket that is not proved is pale."""
    rows, instance = comparison.rows, comparison.instance
    with drawing(path, 6.4, 1.7 + 0.32 * len(rows)) as canvas:
        subject = f"{instance.constraint.describe()}, {counted(instance.n, 'element')}"
        for key in instance.model_keys:
            subject += f", polytope {instance.polytope}" if key == "polytope" else f", {key}"
        canvas.title("c* under each model of arrival", _labelled(subject, instance))
        axes = canvas.figure.subplots()
        notes = []
        for k, row in enumerate(rows):
            if row.result is None:
                notes.append("not found")
                continue
            lower, upper = row.result.lower, row.result.upper
            axes.barh(k, float(upper), 0.62, color=PALE)
            axes.barh(k, float(lower), 0.62, color=BLUE)
            notes.append(
                figure(lower, 13, 6) if lower == upper else " to ".join(bracket(lower, upper))
            )
        claims = _claims(comparison)
        for claim, style in zip(claims, ("--", ":"), strict=False):
            axes.axvline(_height(claim), color=RED, ls=style, lw=1.4, label=_named(claim))
        if most := comparison.at_most:
            axes.axvline(_height(most), color=RED, ls=":", lw=1.4, label=_at_most(most))
        axes.set(xlabel="c*", xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6))
        axes.set_yticks(range(len(rows)), [row.order for row in rows])
        values = axes.secondary_yaxis("right")
        values.set_yticks(range(len(rows)), notes)
        values.spines["right"].set_visible(False)
        values.tick_params(length=0)
        axes.grid(axis="x")
        if claims or most:
            canvas.figure.legend(loc="outside lower center", ncols=2)


def _claims(comparison: ModelComparison) -> list[str]:
    """The claim that was tested, or else the paper's for the models that are shown."""
    if comparison.tested:
        return [] if comparison.claim is None else [comparison.claim]
    papers = (claim_for(row.result.instance) for row in comparison.rows if row.result is not None)
    return sorted({str(claim) for claim in papers if claim is not None}, key=_height)


def plot_tightness(path: PathLike) -> None:
    """The paper's two examples: lines for the closed forms, dots for certified values."""
    with drawing(path, 7.2, 3.1) as canvas:
        left, right = canvas.figure.subplots(1, 2)
        steps = [10 ** (k / 50) for k in range(151)]
        sizes = [2, 5, 10, 20, 50, 100, 200, 500, 1000]
        curve = [(s, 1 / (2 - 1 / s)) for s in steps if s > 1.5]
        certified = [(k, certify(f"pair:1/{k}").lower) for k in sizes]
        _closing(left, curve, "1/(2 − ε)", certified, ONE_HALF)
        left.set(title="Fixed order: rank 1, x = (1 − ε, ε)", xlabel="ε", ylabel="c*")
        left.set_xticks([2, 10, 100, 1000], ["1/2", "1/10", "1/100", "1/1000"])

        curve = [(s, 1 - (1 - 1 / s) ** s) for s in steps if 1.7 < s < 230]
        certified = [(n, certify(f"equal:{n}").lower) for n in (2, 3, 4, 6, 10, 20, 50, 100, 200)]
        _closing(right, curve, "1 − (1 − 1/n)ⁿ", certified, ONE_MINUS_INVERSE_E)
        right.set(title="Random order: rank 1, x = (1/n, ..., 1/n)", xlabel="n")
        right.set_xticks([2, 5, 10, 20, 50, 100, 200], ["2", "5", "10", "20", "50", "100", "200"])


def _closing(
    axes: "Axes",
    curve: Sequence[tuple[float, float]],
    formula: str,
    certified: Sequence[tuple[int, Fraction]],
    limit: Claim,
) -> None:
    axes.set_xscale("log")
    axes.minorticks_off()
    axes.plot([s for s, _ in curve], [c for _, c in curve], color=PALE, lw=2, label=formula)
    values = [float(value) for _, value in certified]
    axes.plot([s for s, _ in certified], values, "o", ms=4, color=BLUE, label="certified c*")
    axes.axhline(_height(limit), color=RED, ls="--", lw=1.2, label=f"limit {_named(limit)}")
    axes.grid(axis="y")
    axes.legend()


def plot_census(
    counts: Mapping[Fraction, int], path: PathLike, *, bound: Claim | None, title: str
) -> None:
    """A histogram of c*, from the number of instances that have each value."""
    counts = {value: count for value, count in counts.items() if count}
    with drawing(path, 6.4, 3.7) as canvas:
        canvas.title(clipped(title, 200), counted(sum(counts.values()), "instance"))
        axes = canvas.figure.subplots()
        origin = 0.0 if bound is None else _height(bound)
        marks = [*map(float, counts), *([] if bound is None else [origin])]
        low = min([*marks, 0.9])
        step = (max([*marks, 1]) - low) / _BINS
        _histogram(axes, counts, bound, origin, step)
        if bound is not None:
            axes.axvline(origin, color=RED, ls="--", lw=1.4, label=f"bound {_named(bound)}")
        if counts:
            axes.axvline(
                float(min(counts)), color=INK, lw=1, label=_stated("least c*", min(counts))
            )
        axes.set(xlabel="c*", ylabel="instances", xlim=(low - 2 * step, low + (_BINS + 2) * step))
        axes.grid(axis="y")
        if marks:
            canvas.figure.legend(loc="outside lower center", ncols=3)


def _histogram(
    axes: "Axes", counts: Mapping[Fraction, int], bound: Claim | None, origin: float, step: float
) -> None:
    """The bound is an edge between two bins, and the side that a value falls on is exact."""
    from matplotlib.ticker import MaxNLocator, NullFormatter

    bins = Counter[int]()
    for value, count in counts.items():
        k = math.floor((float(value) - origin) / step - 1e-9)
        bins[max(k, 0) if bound is None or bound.met_by(value) else min(k, -1)] += count
    for below, colour in ((False, BLUE), (True, RED)):
        if chosen := [k for k in bins if (k < 0) == below]:
            heights = [bins[k] for k in chosen]
            label = f"{sum(heights):,} below the bound" if below else None
            centres = [origin + (k + 0.5) * step for k in chosen]
            axes.bar(centres, heights, step * 0.9, color=colour, label=label)
    if bins and max(bins.values()) > 50 * min(bins.values()):  # or the rare values would vanish
        axes.set_yscale("log")
        axes.set_ylim(bottom=0.6)
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylim(0, max(bins.values(), default=1) * 1.05)
    axes.yaxis.set_major_formatter("{x:,.0f}")
