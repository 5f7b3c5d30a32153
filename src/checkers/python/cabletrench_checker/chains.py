"""Demands, and what it costs to draw one along a chain. Written from certificate-draws.md alone, with its symbols."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from .values import need

if TYPE_CHECKING:
    from .checker import Checker

MAX_DEMAND = 2**40


class Demands:
    def __init__(self, checker: Checker) -> None:
        q = {v: point.cables for v, point in checker.points.items()}
        bare = {v for v in checker.needed | checker.optional if not q[v]}
        self.g = math.gcd(*q.values()) or 1
        self.k = len(bare) + 1
        need((sum(q.values()) // self.g + 1) * self.k <= MAX_DEMAND, "the demands exceed 2^40")
        self.own = {v: self.k * (cables // self.g) + (v in bare) for v, cables in q.items()}

    def cables(self, d: int) -> int:
        return self.g * (d // self.k) if d >= 0 else -self.g * (-d // self.k)

    def first_above(self, b: int, cables: int) -> int:
        """The least draw that puts more than so many cables on a span with the demand b before it."""
        return (b // self.k + cables // self.g + 1) * self.k


class Span(NamedTuple):
    ends: tuple[int, int]
    tails: tuple[int, ...]  # The ends that the model has an arc from.
    s: int
    t: int  # T(0).
    rises: list[tuple[int, int]]  # Beyond so many cables, T is so much more.
    holds: int | None
    required: bool
    waiver: bool = False


def all_spans(checker: Checker) -> dict[int, Span]:
    limits, m = checker.limits, len(checker.edges)
    largest = limits.breaks() if limits else []
    spans = {}
    for i, edge in enumerate(checker.edges):
        costs = [checker.sized_t(edge, cables) for cables in (0, *(n + 1 for n in largest))]
        spans[i] = Span(
            ends=(checker.number[edge.ends[0]], checker.number[edge.ends[1]]),
            tails=tuple(arc.tail for _, arc in checker.trench_arcs([i])),
            s=checker.whole(checker.cable_cost, edge.cable),
            t=costs[0],
            rises=[(n, after - before) for n, before, after in zip(largest, costs, costs[1:]) if after != before],
            holds=limits.table.max_cables.get(i) if limits else None,
            required=edge.required,
        )
        checker.hold(len(spans[i].rises))
    capacity = {checker.number[name]: most for name, most in limits.table.root_capacity.items()} if limits else {}
    for v in checker.roots:
        t = checker.whole(Fraction(1), checker.points[v].opening_cost)
        spans[m + v - 1] = Span((0, v), (0,), 0, t, [], capacity.get(v), False)
    for v in checker.optional:
        spans[m + v - 1] = Span((0, v), (0,), 0, checker.unused_arc(v).t, [], None, False, waiver=True)
    return spans


class Side:
    """A chain seen from one end. `vertices` and `spans` lead away from there."""

    def __init__(
        self, demands: Demands, vertices: list[int], spans: list[Span], full: dict[int, int], top: int, q: int
    ) -> None:
        self.before = [0, *accumulate(full[v] for v in vertices[1:-1])]
        self.most = q  # The greatest draw that it bears, or Q if that is less.
        # F and S change only where a span starts to be supplied or needs a larger size, so they are tables of steps.
        f: Counter[int] = Counter()
        s: Counter[int] = Counter()
        for tail, head, span, b in zip(vertices, vertices[1:], spans, self.before):
            if tail not in span.tails or head == top:
                self.most = min(self.most, b)
            elif span.waiver:
                # Nothing may hang on a terminal that is left out.
                self.most = min(self.most, b + demands.own[head])
            if span.holds is not None:
                self.most = min(self.most, demands.first_above(b, span.holds) - 1)
            f[b + 1] += span.t - span.s * demands.cables(b)
            s[b + 1] += span.s
            for cables, rise in span.rises:
                f[demands.first_above(b, cables)] += rise
        self.steps = sorted(y for y in f if y <= self.most)
        self.f = [0, *accumulate(f[y] for y in self.steps)]
        self.s = [0, *accumulate(s[y] for y in self.steps)]

    def terms(self, y: int) -> tuple[int, int]:
        """F(y) and S(y), for a draw that it bears."""
        step = bisect_right(self.steps, y)
        return self.f[step], self.s[step]
