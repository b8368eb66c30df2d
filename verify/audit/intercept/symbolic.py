"""Numbers that stand for a draw, and split its range whenever they are compared."""

import functools
import math
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from flint import fmpq

from verify.audit import obstacles
from verify.audit.frames import only_printing
from verify.audit.intercept.counts import Count
from verify.audit.intercept.curves import (
    Bend,
    Curve,
    ExponentialCurve,
    Logarithm,
    Power,
    crossing,
    rises,
)
from verify.audit.intercept.draws import ONE, ZERO, Chance, Variable
from verify.model.limits import MAX_OPTIONS
from verify.model.rational import from_flint, to_flint, to_rational

Operation = Callable[..., Any]
_COMMON = (float, Fraction, np.float64)
_BARE = ONE, ZERO, ()
_BELOW = {operator.lt: True, operator.le: True, operator.gt: False, operator.ge: False}


def exact(value: Any) -> fmpq | None:
    """The exact value of a finite number, floats included; None for anything else."""
    kind = type(value)
    if kind is Fraction:
        return fmpq(int(value.numerator), int(value.denominator))
    if issubclass(kind, int | np.integer | np.bool_):
        return fmpq(int(value))
    if issubclass(kind, float | np.floating | Decimal):
        return fmpq(*value.as_integer_ratio()) if math.isfinite(value) else None
    if issubclass(kind, Rational):  # as Sage's and sympy's are
        return to_flint(to_rational(value))
    return value if kind is fmpq else None


@functools.lru_cache(maxsize=4096)
def _coin(top: int, bottom: int) -> tuple[fmpq, fmpq] | None:
    share = fmpq(int(top), int(bottom))
    return (share, 1 - share) if 0 < top < bottom else None


def plain(value: Any) -> Any:
    """The value with any symbolic draw settled."""
    return value.settle("it is passed to a generator") if type(value) is Draw else value


def real_draw(chance: Chance, call: str, *, boxed: bool = False) -> Any:
    """Uniform on [0, 1). A `boxed` draw behaves as a numpy scalar."""
    drawn = chance.real(call)
    if isinstance(drawn, Variable):
        return Draw(chance, drawn, ONE, ZERO, boxed)
    return np.float64(drawn) if boxed else drawn


def integer_draw(chance: Chance, call: str, n: int, *, boxed: bool = False) -> Any:
    drawn = chance.integer(call, n)
    if isinstance(drawn, Variable):
        return Draw(chance, drawn, ONE, ZERO, boxed)
    return np.int64(drawn) if boxed else drawn


def count_draw(chance: Chance, call: str, law: Count) -> Any:
    drawn = chance.count(call, law)
    return Draw(chance, drawn, ONE, ZERO, False) if isinstance(drawn, Variable) else drawn


class Draw:
    """slope·v + offset, with slope ≠ 0, where v is a variable after any monotone `bends`.

    It does not subclass float or int, since compiled code would then read a value unnoticed.
    """

    __slots__ = ("_bends", "_boxed", "_chance", "_offset", "_slope", "_variable")
    __array_priority__ = 1000  # numpy then hands mixed operations over to this class
    running: Chance | None = None

    def __init__(
        self,
        chance: Chance,
        variable: Variable,
        slope: fmpq,
        offset: fmpq,
        boxed: bool,
        bends: tuple[Bend, ...] = (),
    ) -> None:
        self._chance, self._variable, self._boxed = chance, variable, boxed
        self._slope, self._offset, self._bends = slope, offset, bends

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """isinstance sees a number, except in Fraction's operators, which must defer to ours."""
        frame: Any = sys._getframe(1)
        if frame.f_code.co_name == "__instancecheck__":
            frame = frame.f_back
        if frame.f_globals.get("__name__") == "fractions" and frame.f_code.co_name != "__new__":
            return Draw
        if self._variable.options is None:
            return np.float64 if self._boxed else float
        return np.int64 if self._boxed else int

    @property
    def is_real(self) -> bool:
        return self._variable.options is None

    def parts(self) -> tuple[Variable, str]:
        """The variable, and all else that there is to know."""
        return self._variable, repr((self._slope, self._offset, self._bends, self._boxed))

    def _source(self) -> Chance:
        if Draw.running is not self._chance:
            self._chance.spoil(obstacles.STALE)
            if Draw.running is not None:
                Draw.running.spoil(obstacles.STALE)
        return self._chance

    def settle(self, use: str) -> Any:
        """An ordinary number. An integer branches on each value; a real spoils the run."""
        chance, variable = self._source(), self._variable
        if variable.options is not None:
            whole = int(self._slope * chance.settle_integer(variable) + self._offset)
            return np.int64(whole) if self._boxed else whole
        if variable.low < variable.high and only_printing():
            spot = (variable.low + variable.high) / 2
        else:
            spot = chance.settle_real(variable, obstacles.unsplit(use))
        if self._bends:
            value = float(from_flint(spot))
            for slope, offset, curve in self._bends:
                value = curve.at(float(slope) * value + float(offset))
            value = float(self._slope) * value + float(self._offset)
        else:
            value = float(from_flint(self._slope * spot + self._offset))
        return np.float64(value) if self._boxed else value

    def through(self, curve: Curve) -> Any:
        """The curve at this real draw. NotImplemented if the draw is outside its domain."""
        if not (type(curve) is ExponentialCurve or self > 0):
            return NotImplemented
        bends = (*self._bends, Bend(self._slope, self._offset, curve))
        return Draw(self._chance, self._variable, ONE, ZERO, self._boxed, bends)

    def _less(self, bound: fmpq, *, strict: bool) -> bool:
        variable, rising = self._variable, self._slope > 0
        if self._slope is not ONE or self._offset is not ZERO:
            bound = (bound - self._offset) / self._slope
        if self._bends:
            if (found := crossing(self._bends, bound)) is None:
                value = self.settle("it is compared with so extreme a number")
                return bool(value < from_flint(self._slope * bound + self._offset))
            self._chance.rounded |= not found.exact
            bound, rising = found.point, found.rising == rising
        if variable.options is None:
            return self._source().is_below(variable, bound) == rising
        cut = bound.ceil() if strict == rising else bound.floor() + 1
        return self._source().is_below(variable, int(cut)) == rising

    def _compare(self, operation: Operation, other: Any) -> Any:
        variable, kind = self._variable, type(other)
        if kind is Draw and variable.options is None and other._variable.options is None:
            answer = self._compare_draws(operation, other)
            return np.bool_(answer) if self._boxed or other._boxed else answer
        untouched = variable.low is ZERO and variable.high is ONE and variable.peers is None
        bare = self._slope is ONE and self._offset is ZERO and not self._bends
        if untouched and bare and operation in _BELOW and kind in _COMMON:
            # Nearly every comparison is of this kind, so it has a short way.
            finite = kind is Fraction or math.isfinite(other)
            if finite and (coin := _coin(*other.as_integer_ratio())):
                below = self._source().flip(variable, coin) == _BELOW[operation]
                return np.bool_(below) if self._boxed or kind is np.float64 else below
        bound = exact(other)
        if bound is None:
            if kind is Draw and other._variable is variable:
                return operation(operator.sub(self, other), 0)
            if issubclass(kind, float):  # infinite or not a number
                return operation(0.0, other)
            if other is None or kind is str:
                return NotImplemented
            return self._otherwise(operation, other, "it is compared with")
        if operation is operator.lt or operation is operator.ge:
            answer = self._less(bound, strict=True) == (operation is operator.lt)
        elif operation is operator.le or operation is operator.gt:
            answer = self._less(bound, strict=False) == (operation is operator.le)
        else:
            discrete = self._variable.options is not None
            equal = discrete and self <= bound and self >= bound
            if not discrete and self._variable.low == self._variable.high:
                equal = self.settle("") == other
            answer = bool(equal) == (operation is operator.eq)
        return np.bool_(answer) if self._boxed or isinstance(other, np.generic) else answer

    def _compare_draws(self, operation: Operation, other: "Draw") -> bool:
        one, two = self._variable, other._variable
        if one is two:
            return bool(operation(operator.sub(self, other), 0))
        chance = self._source()
        if other._source() is chance and one.low is not one.high and two.low is not two.high:
            if operation not in _BELOW:
                return operation is operator.ne  # two real draws are equal with probability 0
            scale = self._slope, self._offset, self._bends
            if scale == (other._slope, other._offset, other._bends):
                rising = scale == _BARE or (self._slope > 0) == rises(self._bends)
                return (chance.precedes(one, two) == rising) == _BELOW[operation]
        return bool(operation(self.settle(obstacles.UNLIKE), other.settle(obstacles.UNLIKE)))

    def _arithmetic(self, operation: Operation, other: Any, *, reflected: bool) -> Any:
        additive = operation is operator.add or operation is operator.sub
        twin = type(other) is Draw and other._variable is self._variable
        if additive and twin and other._bends == self._bends:
            slope = operation(self._slope, other._slope)
            return self._with(slope, operation(self._offset, other._offset), other._boxed)
        number, boxed = exact(other), issubclass(type(other), np.generic)
        real = self._variable.options is None
        # An integer divided, or mixed with floats, is rounded in ways that matter: it is settled.
        if number is not None and (real or isinstance(other, int | np.integer)):
            if additive:
                if reflected and operation is operator.sub:
                    return self._with(-self._slope, number - self._offset, boxed)
                return self._with(self._slope, operation(self._offset, number), boxed)
            divides = operation is operator.truediv and real and number and not reflected
            if operation is operator.mul or divides:
                slope, offset = operation(self._slope, number), operation(self._offset, number)
                return self._with(slope, offset, boxed)
            if real and (bent := self._bent(operation, number, reflected)) is not NotImplemented:
                return bent._with(bent._slope, bent._offset, boxed)
        applied = (lambda a, b: operation(b, a)) if reflected else operation
        return self._otherwise(applied, other, f"it goes through `{operation.__name__}` with")

    def _bent(self, operation: Operation, number: fmpq, reflected: bool) -> Any:
        """u ** c, c ** u or c / u for a real draw u."""
        if operation is operator.pow and number and not reflected:
            return self.through(Power(number))
        if operation is operator.pow and number > 0 and number != 1:
            return self.through(ExponentialCurve(number))
        if operation is operator.truediv and number and self > 0:
            return self.through(Power(-ONE)) * number
        return NotImplemented

    def _with(self, slope: fmpq, offset: fmpq, boxed: bool) -> Any:
        if slope:
            boxed = boxed or self._boxed
            return Draw(self._chance, self._variable, slope, offset, boxed, self._bends)
        value = from_flint(offset)
        return float(value) if self._variable.options is None else int(value)

    def _otherwise(self, operation: Operation, other: Any, use: str) -> Any:
        if type(other) is np.ndarray:
            if not other.ndim:
                return operation(self, other[()])
            results = [operation(self, entry) for entry in other.flat]
            return array_of(results, other.shape)
        if type(other) is not Draw:
            return operation(self.settle(f"{use} a value of type {type(other).__name__}"), other)
        if not other.is_real:
            return operation(self, other.settle(obstacles.COMBINED))
        return operation(self.settle(obstacles.COMBINED), other)

    def _whole(self, operation: Operation) -> Any:
        """floor, ceil, trunc and round are constant between multiples of 1/2."""
        variable = self._variable
        if variable.options is not None or variable.low == variable.high or self._bends:
            return operation(self.settle("it is rounded after a function such as log"))
        ends = [2 * (self._slope * end + self._offset) for end in (variable.low, variable.high)]
        low, high = int(min(ends).floor()), int(max(ends).ceil())
        if high - low > 2 * MAX_OPTIONS:
            return operation(self.settle(f"it is rounded to over {MAX_OPTIONS:,} integers"))
        while (first := operation(Fraction(2 * low + 1, 4))) != operation(
            Fraction(2 * high - 1, 4)
        ):
            middle = (low + high) // 2
            if operation(Fraction(2 * middle - 1, 4)) == operation(Fraction(2 * middle + 1, 4)):
                middle += 1 if middle + 1 < high else -1
            below = self._less(fmpq(middle, 2), strict=True)
            low, high = (low, middle) if below else (middle, high)
        return first

    def __round__(self, digits: int | None = None) -> Any:
        return self._whole(round) if digits is None else round(self.settle("it is rounded"), digits)

    def __neg__(self) -> Any:
        return self._with(-self._slope, -self._offset, False)

    def __pos__(self) -> "Draw":
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __deepcopy__(self, memo: object = None) -> "Draw":
        return self

    __copy__ = __deepcopy__

    def __index__(self) -> int:
        return operator.index(self.settle("it is used as an index"))

    def __reduce_ex__(self, protocol: Any) -> Any:
        value = self.settle("it is pickled")
        return type(value), (value,)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in MONOTONE and self.is_real:  # np.log calls an object's `log`
            bent = MONOTONE[name](self)
            if bent is not NotImplemented:
                return lambda: bent._with(bent._slope, bent._offset, True)
        value = self.settle(f"it goes through `{name}`")
        if not hasattr(value, name) and isinstance(getattr(np, name, None), np.ufunc):
            return lambda *rest: getattr(np, name)(value, *rest)
        return getattr(value, name)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(operator.gt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(operator.ge, other)

    def __eq__(self, other: Any) -> Any:
        return self._compare(operator.eq, other)

    def __ne__(self, other: Any) -> Any:
        return self._compare(operator.ne, other)


MONOTONE: dict[str, Callable[[Any], Any]] = {  # by their names in `math` and numpy
    "log": lambda draw: draw.through(Logarithm()),
    "log2": lambda draw: draw.through(Logarithm(fmpq(2))),
    "log10": lambda draw: draw.through(Logarithm(fmpq(10))),
    "log1p": lambda draw: (1 + draw).through(Logarithm()),
    "exp": lambda draw: draw.through(ExponentialCurve()),
    "expm1": lambda draw: draw.through(ExponentialCurve()) - 1,
    "sqrt": lambda draw: draw.through(Power(fmpq(1, 2))),
}


def array_of(values: list[Any], shape: tuple[int, ...]) -> Any:
    """An array of objects while any entry is symbolic, and otherwise an ordinary one."""
    if Draw not in map(type, values):
        return np.array(values).reshape(shape)
    array = np.empty(len(values), dtype=object)
    for k, value in enumerate(values):
        array[k] = value
    return array.reshape(shape)


def _binary(operation: Operation, *, reflected: bool) -> Operation:
    return lambda self, other: self._arithmetic(operation, other, reflected=reflected)


def _rounding(operation: Operation) -> Operation:
    return lambda self: self._whole(operation)


def _settling(operation: Operation, use: str) -> Operation:
    return lambda self, *rest: operation(self.settle(use), *rest)


def _complete_operators() -> None:
    names = "add sub mul truediv floordiv mod pow lshift rshift and or xor"
    binary = {name: getattr(operator, f"__{name}__") for name in names.split()} | {"divmod": divmod}
    for name, operation in binary.items():
        setattr(Draw, f"__{name}__", _binary(operation, reflected=False))
        setattr(Draw, f"__r{name}__", _binary(operation, reflected=True))
    for rounding in (int, math.floor, math.ceil, math.trunc):
        setattr(Draw, f"__{rounding.__name__}__", _rounding(rounding))
    uses: dict[Operation, str] = {
        float: obstacles.AS_FLOAT,
        hash: obstacles.AS_KEY,
        operator.invert: "it is inverted",
        **dict.fromkeys((str, repr, format), obstacles.AS_TEXT),
    }
    for operation, use in uses.items():
        setattr(Draw, f"__{operation.__name__}__", _settling(operation, use))


_complete_operators()
