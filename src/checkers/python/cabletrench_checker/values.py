"""The numbers of a proof, and reading them from JSON. Types are compared exactly, since Python's True is an int."""

from __future__ import annotations

import json
import math
from decimal import Context
from fractions import Fraction
from itertools import accumulate
from typing import Any

MAX_INTEGER = 2**62
MAX_COST = 2**57
MAX_CABLES = 2**42
FAR = 2**400  # Infinity: no sum of products of a proof's integers comes near it.
MAX_LINE = 256 * 2**20
MAX_NODES = 50_000_000
MAX_HELD = 100_000_000  # Arcs and vertices in open nodes, so that a short file cannot claim unbounded memory.


class Invalid(Exception):
    """A rule of the format is broken."""


def need(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


def unique_members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    need(len(result) == len(pairs), "a member is repeated")
    return result


def refuse_constant(text: str) -> None:
    raise Invalid(f"{text} is not JSON")


DECODER = json.JSONDecoder(
    object_pairs_hook=unique_members,
    parse_constant=refuse_constant,
    # int() takes quadratic time, and nothing this long is in range anyway.
    parse_int=lambda text: int(text) if len(text) <= 20 else float(text),
)


def parse(line: bytes) -> Any:
    need(len(line) <= MAX_LINE, "the line is over 256 MiB")
    try:
        return DECODER.decode(line.decode("utf-8"))
    except (ValueError, RecursionError):
        raise Invalid("the line is cut off, nested too deeply or not JSON") from None


def members(value: Any, names: str) -> list[Any]:
    """A name that ends in ? may be left out, and is then false."""
    if "?" in names and type(value) is dict:
        value = {**{name[:-1]: False for name in names.split() if name.endswith("?")}, **value}
        names = names.replace("?", "")
    need(type(value) is dict and value.keys() == set(names.split()), f"the members must be: {names or 'none'}")
    return [value[name] for name in names.split()]


def integer(value: Any, what: str, low: int = -MAX_INTEGER, high: int = MAX_INTEGER) -> int:
    if type(value) is not int or not low <= value <= high:
        raise Invalid(f"{what} must be an integer from {low} to {high}")
    return value


def array(value: Any, what: str) -> list[Any]:
    need(type(value) is list, f"{what} must be a list")
    return list(value)


def integers(value: Any, what: str, low: int, high: int = MAX_INTEGER) -> list[int]:
    each = f"each of {what}"
    return [integer(item, each, low, high) for item in array(value, what)]


def amount(value: Any, what: str) -> Fraction:
    need(type(value) in (int, float) and 0 <= value < math.inf, f"{what} must be a finite number, at least 0")
    return Fraction(float(value))


def thousandths(number: Fraction, what: str) -> int:
    k = round(number * 1000)
    # Dividing one int by another gives the nearest double.
    need(k <= 10**15 and k / 1000 == number, f"{what} must be a whole number of thousandths, up to 10^12")
    return k


def id_set(value: Any, what: str) -> list[int]:
    """A set of arcs or vertices, in rising order."""
    steps = integers(value, what, 0)
    need(all(steps[1:]), f"{what} repeats an id")
    return list(accumulate(steps))


def decimal(value: Fraction, rounding: str) -> str:
    """Not through float, which could overflow, or round a bound the wrong way."""
    return f"{Context(prec=15, rounding=rounding).divide(value.numerator, value.denominator):g}"
