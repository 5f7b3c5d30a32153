"""The least totals that a fork's rule allows. Written from certificate-draws.md alone, whose symbols it uses."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from operator import add
from typing import NamedTuple

# Infinity within a fork, where three shares add up to less than 2^60. It is short, so that adding it is quick.
NEVER = 2**80
POSSIBLE = 2**79  # Every sum with NEVER in it is above this.

Cell = tuple[int, int]  # A level n, and an amount over 2^n.


class Row(NamedTuple):
    """A value for each whole number from `start` on. All others have NEVER."""

    start: int
    values: list[int]

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    def at(self, i: int) -> int:
        place = i - self.start
        return self.values[place] if 0 <= place < len(self.values) else NEVER

    def mirrored(self) -> Row:
        return Row(1 - self.stop, self.values[::-1])


def row_of(values: dict[int, int]) -> Row:
    start = min(values, default=0)
    return Row(start, list(map(values.get, range(start, max(values, default=-1) + 1), repeat(NEVER))))


def least_sums(a: Row, b: Row, start: int, stop: int) -> Row:
    """For each m from `start` to before `stop`, the least a[i] + b[m - i]."""
    if len(a.values) > len(b.values):
        a, b = b, a
    base = a.start + b.start
    start, stop = max(start, base), min(stop, a.stop + b.stop - 1)
    if not a.values or start >= stop:
        return Row(0, [])
    if len(a.values) == 1:
        return Row(start, [a.values[0] + value for value in b.values[start - base : stop - base]])
    # One row runs backward, so that each sum is over two slices side by side. map stops with the shorter.
    backward, forward, last = a.values[::-1], b.values, len(a.values) - 1
    rising = [min(map(add, backward[last - m :], forward)) for m in range(start - base, min(stop - base, last))]
    rest = [min(map(add, backward, forward[m - last : m + 1])) for m in range(max(start - base, last), stop - base)]
    return Row(start, rising + rest)


class Offers:
    """The least share in each cell of a port, apart for the bands that feed the fork and those that draw from it."""

    def __init__(self) -> None:
        self.feeding: dict[int, dict[int, int]] = {}  # By level.
        self.drawing: dict[Cell, int] = {}
        self.rows: dict[int, Row] = {}
        # Once the fork has answered: the least that the other two ports add to a band in each cell.
        self.feeding_rest: dict[Cell, int] = {}
        self.drawing_rest: dict[Cell, int] = {}

    def offer(self, feeds: bool, cell: Cell, share: int) -> None:
        if feeds:
            shares = self.feeding.setdefault(cell[0], {})
            if share < shares.get(cell[1], NEVER):
                shares[cell[1]] = share
        elif share < self.drawing.get(cell, NEVER):
            self.drawing[cell] = share

    def drawn(self, n: int) -> Row:
        """The least share for each amount over 2^n, among the bands that draw at a level of at most n."""
        if n not in self.rows:
            least: dict[int, int] = {}
            for (level, k), share in self.drawing.items():
                if level <= n and share < least.get(k >> n - level, NEVER):
                    least[k >> n - level] = share
            self.rows[n] = row_of(least)
        return self.rows[n]

    def answer(self, n: int, rest: Row) -> None:
        for cell in self.drawing:
            level, k = cell
            if level <= n:
                value = rest.at(k >> n - level)
                if value < self.drawing_rest.get(cell, NEVER):
                    self.drawing_rest[cell] = value

    def rest(self, feeds: bool, cell: Cell) -> int:
        return (self.feeding_rest if feeds else self.drawing_rest).get(cell, NEVER)


class Totals:
    """One fork in one step. `idle` says whether the rule's second case applies to it."""

    def __init__(self, idle: bool) -> None:
        self.idle = idle
        self.ports = (Offers(), Offers(), Offers())

    def cases(self) -> Iterator[tuple[Offers, int, Offers, Offers]]:
        """Each port that can feed, with each of its levels, and the other two."""
        a, b, c = self.ports
        for feeder, one, other in ((a, b, c), (b, a, c), (c, a, b)):
            for n in feeder.feeding:
                yield feeder, n, one, other

    def idle_total(self) -> int:
        return sum(port.drawing.get((0, 0), NEVER) for port in self.ports) if self.idle else NEVER

    def least(self) -> int:
        """The least total, or more than POSSIBLE. It also answers the bands that feed."""
        least = self.idle_total()
        for feeder, n, one, other in self.cases():
            shares = feeder.feeding[n]
            sums = least_sums(one.drawn(n), other.drawn(n), min(shares) - (n > 0), max(shares) + 1)
            for k, share in shares.items():
                feeder.feeding_rest[n, k] = rest = min(sums.at(k), sums.at(k - 1)) if n else sums.at(k)
                least = min(least, share + rest)
        return least

    def answer_draws(self) -> None:
        idle = self.idle_total()
        if idle < POSSIBLE:
            for port in self.ports:
                port.drawing_rest[0, 0] = idle - port.drawing[0, 0]
        for feeder, n, one, other in self.cases():
            fed = row_of(feeder.feeding[n])
            if n:
                # By i + j, which may be one short of k.
                fed = Row(fed.start - 1, list(map(min, [NEVER, *fed.values], [*fed.values, NEVER])))
            for port, partner in ((one, other), (other, one)):
                own = port.drawn(n)
                port.answer(n, least_sums(fed, partner.drawn(n).mirrored(), own.start, own.stop))
