"""The choices of each vertex under limits. Written from certificate-limits.md alone, whose symbols it uses."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from .limits import Limits
from .nodes import OPENING, TRENCH, Arc, distances
from .sums import Sums
from .values import MAX_COST, Invalid, integer, integers, need

if TYPE_CHECKING:
    from .checker import Checker

MAX_CABLES = 2**24
MAX_LENGTH = 2**44
MAX_CHOICES = 10_000_000
FINE = 32  # The duals of `path` and `detours` rows count in units of 2^-32.


class Choice(NamedTuple):
    lo: int
    hi: int
    t: int


class Decision(NamedTuple):
    """As a row: `term` for each choice on these arcs with lo >= least."""

    arcs: list[int]
    least: int
    term: int
    side: int


class Node(NamedTuple):
    # Nodes share these tables, so they are replaced and never changed.
    choices: dict[int, list[Choice]]  # By arc.
    shares: dict[int, list[int]]  # The roots, for each vertex that has shares.
    decisions: tuple[Decision, ...]


class ArcSet:
    """A set of arc ids below `end`, at one bit each."""

    def __init__(self, ids: Iterable[int], end: int) -> None:
        self.end, self.bits = end, bytearray((end + 7) // 8)
        for a in ids:
            self.bits[a // 8] |= 1 << a % 8

    def __contains__(self, a: int) -> bool:
        return a < self.end and self.bits[a // 8] >> a % 8 & 1 == 1


class Model:
    """The arcs with their detours, and node 0."""

    def __init__(self, checker: Checker, length_exponent: int, loads: list[int], shares: bool, sums: bool) -> None:
        self.checker = checker
        self.limits = checker.limits or Limits(checker.graph, {})
        self.q = {v: point.cables for v, point in checker.points.items()}
        self.cables = sum(self.q.values())
        need(self.cables <= MAX_CABLES, "the site has more than 2^24 cables")
        need(all(a < b for a, b in zip([-1, *loads], loads)), "loads must rise strictly, from 0 or more")
        need(all(load < 2**32 for load in loads), "loads must be below 2^32")
        need(loads and loads[-1] >= self.cables, f"the last of loads must be at least {self.cables}")
        self.length_scale = Fraction(2) ** integer(length_exponent, "length_exponent", -1000, 1000)
        need(not (shares and checker.graph.revenues), "with revenues, shares must be false")
        self.with_shares = shares
        self.max_feeders = {checker.number[name]: most for name, most in self.limits.table.max_feeders.items()}
        self.max_branches = {checker.number[name]: most for name, most in self.limits.table.max_branches.items()}
        self.name = {v: name for name, v in checker.number.items()}

        m = len(checker.edges)
        self.trenches = dict(checker.trench_arcs(range(m)))
        self.opening = {v: 2 * m + 2 * (v - 1) for v in sorted(checker.roots)}
        self.arcs = dict(self.trenches)
        for v, a in self.opening.items():
            self.arcs[a] = Arc(0, v, OPENING, 0, checker.whole(Fraction(1), checker.points[v].opening_cost))
        self.unused = {v: 2 * m + 2 * (v - 1) + 1 for v in self.q.keys() - checker.needed - checker.sole}
        for v, a in self.unused.items():
            self.arcs[a] = checker.unused_arc(v)

        # The real arcs out of each vertex, with their lengths.
        self.out: dict[int, list[tuple[int, int, int]]] = {v: [] for v in (0, *self.q)}
        self.out[0] = [(a, v, 0) for v, a in self.opening.items()]
        for a, arc in self.trenches.items():
            self.out[arc.tail].append((a, arc.head, min(self.whole(1, checker.edges[a // 2].cable), MAX_LENGTH)))
        d = {v: min(far, MAX_COST) for v, far in distances(self.out, 1, {}, self.out).items()}
        self.r = {a: d[i] + length - d[j] for i, arcs in self.out.items() for a, j, length in arcs}
        reach = {checker.number[name]: self.whole(1.000000000002, x) for name, x in self.limits.table.reach.items()}
        self.reach = {v: x for v, x in reach.items() if x < MAX_COST}
        self.room = {v: x - d[v] for v, x in self.reach.items()}
        # A terminal beyond its reach rules out every layout, unless it may be left out.
        self.too_far = {v for v, room in self.room.items() if room < 0 and v in checker.optional}
        self.room.update(dict.fromkeys(self.too_far, 0))
        self.barred_to: dict[int, ArcSet] = {}  # Filled as rows ask.

        given = {checker.number[name]: most for name, most in self.limits.table.root_capacity.items()}
        self.capacity = {v: min(given.get(v, self.cables), self.cables) for v in checker.roots}
        b = max(self.capacity.values(), default=0)
        self.holds = [min(self.limits.table.max_cables.get(index, b), b) for index in range(m)]
        self.g = max(self.holds, default=0)
        self.sums = Sums(loads, self.q.values(), self.g) if sums else None

        self.first = Node(self.all_choices(loads), self.all_shares() if shares else {}, ())

    def whole(self, factor: float, x: float) -> int:
        """The page's whole', for lengths."""
        return min(int(Fraction(factor) * Fraction(x) * self.length_scale), MAX_COST)

    @cached_property
    def back(self) -> dict[int, list[tuple[int, int, int]]]:
        """The trench arcs into each vertex, with their tails and detours."""
        back: dict[int, list[tuple[int, int, int]]] = {v: [] for v in self.q}
        for a, arc in self.trenches.items():
            back[arc.head].append((a, arc.tail, self.r[a]))
        return back

    def barred(self, k: int) -> ArcSet:
        """The arcs that are barred to k: none, if it has no reach."""
        if k not in self.room:
            return ArcSet((), 0)
        if k not in self.barred_to:
            end = 2 * len(self.checker.edges)
            self.checker.hold(end // 64 + 1)  # A word of bits counts as one arc.
            # The search starts at 0, so an arc from there to k gives the least sum of r from each vertex to k.
            rest = distances({**self.back, 0: [(end, k, 0)]}, 1, {}, self.q)
            ids = (a for a, arc in self.trenches.items() if self.r[a] + rest[arc.head] > self.room[k])
            self.barred_to[k] = ArcSet(ids, end)
        return self.barred_to[k]

    def measure(self, weights: Any) -> dict[int, int]:
        if not self.sums:
            raise Invalid("a measure needs sums")
        return self.sums.measure(tuple(integers(weights, "the weights", 0)))

    def load_ranges(self) -> Iterator[tuple[int, int, int]]:
        """Each arc, with its least and its greatest load."""
        q = self.q
        f = min((q[v] for v in self.checker.needed | self.checker.optional), default=0)
        for a, arc in self.arcs.items():
            if arc.kind == TRENCH:
                if arc.head not in self.too_far:
                    yield a, max(q[arc.head], f), min(self.holds[a // 2], max(0, self.g - q[arc.tail]))
            elif arc.kind == OPENING:
                yield a, f, self.capacity[arc.head]
            else:
                yield a, q[arc.head], q[arc.head]

    def all_choices(self, loads: list[int]) -> dict[int, list[Choice]]:
        starts = [0, *(end + 1 for end in loads[:-1])]
        if self.sums:
            starts = [max(start, min(end, self.g + 1)) for start, end in zip(starts, loads)]
        ranges = [
            (a, low, high, range(bisect_left(loads, low), bisect_right(starts, high)))
            for a, low, high in self.load_ranges()
            if low <= high
        ]
        need(sum(len(classes) for *_, classes in ranges) <= MAX_CHOICES, "there are over 10 million choices")
        choices: dict[int, list[Choice]] = {}
        for a, low, high, classes in ranges:
            for index in classes:
                lo, hi, t = max(starts[index], low), min(loads[index], high), self.arcs[a].t
                if a in self.trenches:
                    t = self.checker.sized_t(self.checker.edges[a // 2], lo)
                choices.setdefault(a, []).append(Choice(lo, hi, t))
        return choices

    def all_shares(self) -> dict[int, list[int]]:
        shares: dict[int, list[int]] = {k: [] for k, cables in self.q.items() if cables}
        self.checker.hold(len(shares) * len(self.opening))
        for v, a in self.opening.items():
            d = distances({**self.out, 0: [(a, v, 0)]}, 1, {}, self.reach)
            for k, roots in shares.items():
                if k not in self.reach or d[k] <= self.reach[k]:
                    roots.append(v)
        return shares

    def dearest(self) -> int:
        """U, which no solution's cost exceeds."""
        most = dict.fromkeys(self.q, 0)
        for a, choices in self.first.choices.items():
            arc = self.arcs[a]
            most[arc.head] = max(most[arc.head], *(choice.t + choice.hi * arc.s for choice in choices))
        return sum(most.values())
