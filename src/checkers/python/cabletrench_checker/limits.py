"""Limits on the layout: reading them, and checking a layout against them. Written from certificate-limits.md alone."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import Any

from .crossings import Route, cross, neighbours
from .options import spell_name, spell_number
from .table import LIMIT_COLUMNS, Graph, TableLimits
from .values import amount, array, need

DEFAULTS: dict[str, Any] = {**dict.fromkeys(LIMIT_COLUMNS), "sizes": [], "no_crossings": False}


def read_sizes(value: Any) -> dict[int, Fraction]:
    sizes: dict[int, Fraction] = {}
    for size in array(value, "sizes"):
        need(type(size) is list and len(size) == 2, "each of sizes must be [N, F]")
        cables, factor = amount(size[0], "a size's N"), amount(size[1], "a size's F")
        need(cables.denominator == 1 and cables >= 1, "a size's N must be a whole number from 1")
        need(factor > 0, "a size's F must be positive")
        need(cables > next(reversed(sizes), 0), "the N of sizes must rise strictly")
        sizes[int(cables)] = factor
    return sizes


class Limits:
    """The limits of the table, with those that only the proof's options state: sizes and crossings."""

    def __init__(self, graph: Graph, options: Any) -> None:
        need(type(options) is dict, "limits must be an object")
        for member in options:
            need(member in DEFAULTS, f"the limit {member[:40]!r} is unknown")
        options = {**DEFAULTS, **options}
        sizes = read_sizes(options["sizes"])
        need(type(options["no_crossings"]) is bool, "no_crossings must be true or false")
        self.no_crossings: bool = options["no_crossings"]

        # What the verdict says of them.
        self.words = [
            f"--{member.replace('_', '-')} {spell_number(amount(options[member], member))}"
            for member in LIMIT_COLUMNS
            if options[member] is not None
        ]
        if sizes:
            self.words.append("--sizes " + ",".join(f"{n}:{spell_number(factor)}" for n, factor in sizes.items()))
        if self.no_crossings:
            self.words.append("--no-crossings")

        self.edges = graph.edges
        self.table = graph.limits or TableLimits(set())
        if self.words:
            self.table.refuse_missing(graph, options, max(sizes, default=None))

        self.sizes = list(sizes)
        # A larger size serves as well, if it is cheaper. Without sizes, a factor of 1 leaves the plain price.
        self.factors = list(accumulate(reversed(sizes.values()), min))[::-1] or [Fraction(1)]

        if self.no_crossings:
            for name in graph.points:
                need(name in self.table.position, f"no_crossings needs a position for {spell_name(name)}")
        corners = [*self.table.position.values(), *self.table.route_end.values()]
        corners += [corner for bends in self.table.bends.values() for corner in bends]
        # The denominators of doubles are powers of 2, so the greatest makes every coordinate whole.
        self.grid = max((x.as_integer_ratio()[1] for corner in corners for x in corner), default=1)
        # The same cliques come back in one step after another.
        self.route = lru_cache(maxsize=2**16)(self.find_route)
        self.cross = lru_cache(maxsize=2**20)(self.find_crossing)

    def prices(self, plain: Fraction) -> list[Fraction]:
        """What a trench with this plain price costs in each size."""
        prices = [float(plain) * float(factor) for factor in self.factors]
        need(max(prices) < math.inf, "the price of a size is too large")
        return [Fraction(price) for price in prices]

    def size(self, cables: int) -> int:
        """The place among the prices of a trench with so many cables."""
        return min(bisect_left(self.sizes, cables), len(self.factors) - 1)

    def find_route(self, index: int) -> Route:
        start, end = (self.table.position[name] for name in self.edges[index].ends)
        corners = [start, *self.table.bends.get(index, ()), self.table.route_end.get(index, end)]
        return [(int(Fraction(x) * self.grid), int(Fraction(y) * self.grid)) for x, y in corners]

    def find_crossing(self, first: int, second: int) -> bool:
        """Whether these two edges may not both be in a layout."""
        # The order matters if a route doubles back on itself, and cliques and layouts must get the same answer.
        return self.no_crossings and cross(self.route(min(first, second)), self.route(max(first, second)))

    def check_layout(self, layout: list[tuple[str, str | None, int | None, int]]) -> None:
        """Takes each point with its parent, the edge from it and its load, after its parent. Opened roots have none."""
        table = self.table
        feeders = Counter(parent for _, parent, _, _ in layout)
        length: dict[str, float] = {}
        for name, parent, edge, load in layout:
            point = spell_name(name)
            if parent is None or edge is None:
                length[name] = 0.0
                need(load <= table.root_capacity.get(name, load), f"the layout exceeds the root_capacity of {point}")
            else:
                # In doubles, as the format says, and not exactly.
                length[name] = length[parent] + self.edges[edge].cable
                need(load <= table.max_cables.get(edge, load), f"the layout exceeds the max_cables of edge {edge}")
            most = table.max_feeders.get(name, math.inf)
            need(feeders[name] <= most, f"the layout exceeds the max_feeders of {point}")
            longest = table.reach.get(name, math.inf) * 1.000000000001
            need(length[name] <= longest, f"the layout exceeds the reach of {point}")
        if self.no_crossings:
            routes = {edge: self.route(edge) for _, _, edge, _ in layout if edge is not None}
            for first, second in neighbours(routes):
                need(not self.cross(first, second), f"edges {first} and {second} of the layout cross")
