"""Numbers as people type them: with decimal commas, in lists, and as simple arithmetic."""

import re
from fractions import Fraction

from verify.model.errors import InputError, LimitError
from verify.model.limits import MAX_BITS, MAX_NESTING
from verify.model.rational import quote, to_rational

DECIMAL = re.compile(r"[+-]?[0-9]*+([.,])[0-9]++(?:[eE][+-]?[0-9]++)?\s*%?")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?%?"
_PLAIN = re.compile(rf"[+-]?{_NUMBER}(?:/[+-]?{_NUMBER})?")
_TOKEN = re.compile(rf"{_NUMBER}|\*\*|\S")


def pointed(number: str) -> str:
    """The number with a point in place of a decimal comma."""
    return number.replace(",", ".") if DECIMAL.fullmatch(number) else number


def require_no_thousands(number: str, marks: set[str], what: str) -> None:
    """1.500 and 1,500 are decimals only where theirs is the one decimal mark in use."""
    if (match := THOUSANDS.fullmatch(number)) and marks != {match[1]}:
        raise InputError(
            f"{what} {number} is ambiguous; write {number.replace(match[1], '')} "
            f"if it is a whole number, or {number}0 if it has decimals"
        )


def read_list(given: str, flag: str) -> list[Fraction | str]:
    """Numbers between commas or spaces, or between semicolons if they have decimal commas."""
    body = given.strip().strip("[]")
    if body.startswith("(") and _closing(body) in (None, len(body) - 1):
        body = body[1:].removesuffix(")")
    if ";" in body:
        marks = set(body) & set(".,")
        for word in body.split(";") if flag != "--x" else ():
            require_no_thousands(word.strip(), marks, f"in {flag},")
        words = body.rstrip("; ").replace(",", ".").split(";")
    elif "," in body:
        words = body.rstrip(", ").split(",")
        if any(re.fullmatch(r"0[0-9]+|[0-9]+ +[0-9]+", word) for word in words):
            raise InputError(f"{flag} seems to have decimal commas; write 0.5,0.25 or '0,5;0,25'")
    else:
        # A space separates two numbers unless it is beside an operator; `1 -1` is two numbers.
        joined = re.sub(r"(?<=[-+*/^(]) | (?=[*/^)%]|[-+] )", "", " ".join(body.split()))
        words = joined.split()
    if not words:
        raise InputError(f"{flag} is empty")
    return [evaluated(word.strip(" \"'"), flag) for word in words]


def _closing(body: str) -> int | None:
    """Where the bracket that opens `body` is closed."""
    depth = 0
    for at, character in enumerate(body):
        depth += (character == "(") - (character == ")")
        if not depth:
            return at
    return None


def evaluated(word: str, flag: str) -> Fraction | str:
    """The exact value of arithmetic. Anything else is left for `to_rational` to read or refuse.

    >>> evaluated("1-1e-3", "--x"), evaluated("(1 - 2^-2)/3", "--x"), evaluated("1/2", "--x")
    (Fraction(999, 1000), Fraction(1, 4), '1/2')
    """
    plain = word.replace("\N{MINUS SIGN}", "-")
    if _PLAIN.fullmatch("".join(plain.split())) or not re.search(r"[-+*/^()]", plain):
        return word
    return _Arithmetic(plain, flag).value()


class _Arithmetic:
    """Sums of products of powers, with brackets, by Python's rules of precedence."""

    def __init__(self, word: str, flag: str) -> None:
        self.what = f"{quote(word)} in {flag}"
        self.tokens: list[str] = ["", *_TOKEN.findall(word)[::-1]]
        self.depth = 0

    def value(self) -> Fraction:
        try:
            total = self._sum()
        except ZeroDivisionError:
            raise InputError(f"{self.what} divides by zero") from None
        if self.tokens[-1]:
            raise self._unreadable()
        return total

    def _take(self, *operators: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in operators else None

    def _sum(self) -> Fraction:
        total = self._product()
        while operator := self._take("+", "-"):
            term = self._product()
            total = total + term if operator == "+" else total - term
            self._require_bits(total)
        return total

    def _product(self) -> Fraction:
        total = self._power()
        while operator := self._take("*", "/"):
            factor = self._power()
            total = total * factor if operator == "*" else total / factor
            self._require_bits(total)
        return total

    def _power(self) -> Fraction:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"{self.what} is nested more than {MAX_NESTING} deep, the limit")
        if sign := self._take("+", "-"):
            value = self._power() if sign == "+" else -self._power()
        else:
            value = self._atom()
            if self._take("^", "**"):
                exponent = self._power()
                if exponent.denominator != 1:
                    raise InputError(f"{self.what} has an exponent that is not a whole number")
                self._require_bits(value, abs(exponent.numerator))
                value **= exponent.numerator
        self.depth -= 1
        return value

    def _atom(self) -> Fraction:
        if re.fullmatch(_NUMBER, self.tokens[-1]):
            return to_rational(self.tokens.pop(), self.what)
        if self._take("("):
            value = self._sum()
            if self._take(")"):
                return value
        raise self._unreadable()

    def _require_bits(self, value: Fraction, power: int = 1) -> None:
        if max(value.numerator.bit_length(), value.denominator.bit_length()) * power > MAX_BITS:
            raise LimitError(f"{self.what} has more than {MAX_BITS:,} bits, the limit")

    def _unreadable(self) -> InputError:
        return InputError(
            f"{self.what} must be a number such as 3/4, or arithmetic with + - * / ^ and "
            "brackets, such as 1-1e-9"
        )
