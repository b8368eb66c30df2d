"""What the code is audited on: an instance and, for a prophet algorithm, the laws of the values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from verify.audit.values.laws import Continuous, Law, extent, read_laws
from verify.formats.instances import Source, load_instance, read_document
from verify.formats.options import Options
from verify.model.arrivals import CHANCE_ARRIVALS, Adaptive, Almighty, Unknown
from verify.model.constraints import MODEL_KEYS
from verify.model.errors import InputError
from verify.model.instance import Instance
from verify.paper.prophet.distribution import Distribution
from verify.paper.prophet.relaxation import relax
from verify.solve.polytope import decompose


@dataclass(frozen=True)
class Setting:
    """`laws` are the instance's `distributions`, if it has them. Then x is an ex-ante optimum, and
    an element is active when its value lies in the top x_i of its law.
    """

    instance: Instance
    prophet: bool = False
    laws: tuple[Law, ...] | None = None

    @cached_property
    def value_laws(self) -> tuple[Law, ...]:
        """`laws`, or else those that x and `values` stand for."""
        instance = self.instance
        return self.laws or tuple(map(Distribution.bernoulli, instance.values or (), instance.x))

    @property
    def continuous(self) -> bool:
        return any(isinstance(law, Continuous) for law in self.laws or ())

    @property
    def bounded(self) -> bool:
        return all(None not in extent(law) for law in self.laws or ())


def read_setting(source: Source, order: Iterable[int] | str | None, *, prophet: bool) -> Setting:
    options, laws = Options(order=order), None
    if isinstance(source, Instance):
        instance = load_instance(source, options)
    elif "distributions" not in (document := read_document(source, options)):
        instance = Instance.from_dict(document)
    else:
        if not prophet:
            raise InputError("an instance with distributions is audited with --prophet")
        for key in ("x", "values", "joint", "decomposition"):
            if key in document:
                raise InputError(f"distributions take the place of x and values; leave out {key}")
        laws = read_laws(document.pop("distributions"))
        blank = Instance.from_dict(document | {"x": [0] * len(laws)})
        blank.require("a prophet audit with distributions", *CHANCE_ARRIVALS)
        finite = [law.brackets()[0] if isinstance(law, Continuous) else law for law in laws]
        instance = reduce(blank, finite)
    _require_supported(instance, prophet=prophet)
    return Setting(decompose(instance), prophet, laws)


def reduce(instance: Instance, distributions: Sequence[Distribution]) -> Instance:
    """The instance with an ex-ante optimal x, and the mean of each top quantile as its values."""
    x = relax(instance, distributions).x
    return instance.replace(x=x, values=list(map(Distribution.top_mean, distributions, x)))


def _require_supported(instance: Instance, *, prophet: bool) -> None:
    if isinstance(instance.arrival, Almighty):
        raise InputError(
            "audit does not support the order 'almighty'. That adversary knows the scheme's coins, "
            "and code does not say which draw in one order is the same coin in another"
        )
    if not prophet:
        instance.require("audit", *CHANCE_ARRIVALS, Unknown, Adaptive, keys=MODEL_KEYS)
        return
    instance.require("a prophet audit", *CHANCE_ARRIVALS, keys=MODEL_KEYS)
    if instance.values is None:
        raise InputError("a prophet audit needs an instance with values or distributions")
