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
from .loads import Loads
from .options import spell_name, spell_number
from .strings import Strings
from .table import Graph, TableLimits
from .values import amount, array, need, thousandths

NUMBERS = ("max_cables", "root_capacity", "max_feeders", "max_branches", "reach")
DEFAULTS: dict[str, Any] = {**dict.fromkeys(NUMBERS), "sizes": [], "size_costs": [], "no_crossings": False}


class Sizes:
    """One of the two lists of sizes. `letter` is the page's name for their values."""

    def __init__(self, value: Any, member: str, letter: str, loads: Loads | None) -> None:
        self.given: list[tuple[Fraction, Fraction]] = []
        self.holds: list[int] = []  # Each N, in steps if there are loads. Two may then be equal.
        for size in array(value, member):
            need(type(size) is list and len(size) == 2, f"each of {member} must be [N, {letter}]")
            n, number = amount(size[0], "a size's N"), amount(size[1], f"a size's {letter}")
            if loads:
                self.holds.append(loads.limit(thousandths(n, "a size's N"), "a size's N"))
            else:
                need(n.denominator == 1 and n >= 1, "a size's N must be a whole number from 1")
                self.holds.append(int(n))
            need(not self.given or n > self.given[-1][0], f"the N of {member} must rise strictly")
            self.given.append((n, number))
        # A larger size serves as well, if it is cheaper.
        self.values = list(accumulate((number for _, number in reversed(self.given)), min))[::-1]

    def place(self, cables: int) -> int:
        """That among the values for so many cables, or 0 if there are no sizes."""
        return min(bisect_left(self.holds, cables), max(len(self.holds) - 1, 0))

    def spelled(self) -> str:
        return ",".join(f"{spell_number(n)}:{spell_number(number)}" for n, number in self.given)


class Limits:
    """The limits of the table, with those that only the proof's options state: sizes and crossings."""

    def __init__(self, graph: Graph, options: Any, loads: Loads | None = None) -> None:
        need(type(options) is dict, "limits must be an object")
        for member in options:
            need(member in DEFAULTS, f"the limit {member[:40]!r} is unknown")
        options = {**DEFAULTS, **options}
        self.sizes = Sizes(options["sizes"], "sizes", "F", loads)
        need(all(self.sizes.values), "a size's F must be positive")
        self.size_costs = Sizes(options["size_costs"], "size_costs", "C", loads)
        for member in ("max_cables", "root_capacity"):
            if loads and options[member] is not None:
                loads.limit(thousandths(amount(options[member], member), member), member)
        if options["max_branches"] is not None:
            need(
                amount(options["max_branches"], "max_branches").denominator == 1, "max_branches must be a whole number"
            )
        need(type(options["no_crossings"]) is bool, "no_crossings must be true or false")
        self.no_crossings: bool = options["no_crossings"]

        # What the verdict says of them.
        self.words = [
            f"--{member.replace('_', '-')} {spell_number(amount(options[member], member))}"
            for member in NUMBERS
            if options[member] is not None
        ]
        largest = []
        for flag, sizes in (("--sizes", self.sizes), ("--size-costs", self.size_costs)):
            if sizes.given:
                self.words.append(f"{flag} {sizes.spelled()}")
                largest.append(sizes.holds[-1])
        if self.no_crossings:
            self.words.append("--no-crossings")

        self.edges = graph.edges
        self.table = graph.limits or TableLimits(set())
        if self.words:
            self.table.refuse_missing(graph, options, min(largest, default=None))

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
        self.strings = Strings(self.edges, self.route)

    def prices(self, plain: Fraction) -> list[Fraction]:
        """What a trench with this plain price costs in each size."""
        prices = [float(plain) * float(factor) for factor in self.sizes.values] or [float(plain)]
        need(max(prices) < math.inf, "the price of a size is too large")
        return [Fraction(price) for price in prices]

    def size_cost(self, cables: int) -> Fraction:
        return self.size_costs.values[self.size_costs.place(cables)] if self.size_costs.given else Fraction(0)

    def breaks(self) -> list[int]:
        """The numbers of cables beyond which a trench may cost more, in rising order."""
        return sorted({*self.sizes.holds, *self.size_costs.holds})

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
        away = Counter(parent for _, parent, _, _ in layout)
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
            need(away[name] <= most, f"the layout exceeds the max_feeders of {point}")
            most = table.max_branches.get(name, math.inf)
            need(away[name] <= most, f"the layout exceeds the max_branches of {point}")
            longest = table.reach.get(name, math.inf) * 1.000000000001
            need(length[name] <= longest, f"the layout exceeds the reach of {point}")
        if self.no_crossings:
            routes = {edge: self.route(edge) for _, _, edge, _ in layout if edge is not None}
            for first, second in neighbours(routes):
                need(not self.cross(first, second), f"edges {first} and {second} of the layout cross")
