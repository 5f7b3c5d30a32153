"""Limits on the layout, for check_certificate.py: reads them, and checks a layout against them.

Written from certificate-limits.md alone. The steps that prove a bound under limits are in check_duals.py.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import Any

from check_certificate import (
    LIMIT_COLUMNS,
    Graph,
    Point,
    amount,
    array,
    cell_number,
    need,
    need_blank,
    spell_name,
    spell_number,
)
from check_crossings import Route, cross, neighbours

DEFAULTS: dict[str, Any] = {**dict.fromkeys(LIMIT_COLUMNS), "sizes": [], "no_crossings": False}


def cell_count(row: dict[str, str], column: str) -> int:
    number = cell_number(row[column])
    need(number.is_integer() and number >= 1, f"{column} must be a whole number from 1")
    return int(number)


def cell_position(row: dict[str, str]) -> tuple[float, float]:
    need(row.get("x") and row.get("y"), "a position needs both x and y")
    return cell_number(row["x"], signed=True), cell_number(row["y"], signed=True)


@dataclass
class TableLimits:
    """The cells that are not blank, by the number of the edge or the name of the point."""

    columns: set[str]
    max_cables: dict[int, int] = field(default_factory=dict)
    bends: dict[int, list[tuple[float, float]]] = field(default_factory=dict)
    route_end: dict[int, tuple[float, float]] = field(default_factory=dict)
    root_capacity: dict[str, int] = field(default_factory=dict)
    max_feeders: dict[str, int] = field(default_factory=dict)
    reach: dict[str, float] = field(default_factory=dict)
    position: dict[str, tuple[float, float]] = field(default_factory=dict)

    def read_edge(self, index: int, row: dict[str, str]) -> None:
        need_blank(row, "an edge", ("root_capacity", "max_feeders", "reach"))
        if row.get("max_cables"):
            self.max_cables[index] = cell_count(row, "max_cables")
        if row.get("bends"):
            numbers = [cell_number(word, signed=True) for word in row["bends"].split(" ") if word]
            need(len(numbers) % 2 == 0, "bends must have an x and a y for each corner")
            self.bends[index] = list(zip(numbers[::2], numbers[1::2]))
        if row.get("x") or row.get("y"):
            self.route_end[index] = cell_position(row)

    def read_point(self, name: str, point: Point, row: dict[str, str]) -> None:
        need_blank(row, "a point", ("max_cables", "bends"))
        if point.role != "root":
            need_blank(row, f"a {point.role}", ("root_capacity", "max_feeders"))
        if not point.cables:
            need_blank(row, "a point without cables", ("reach",))
        if row.get("root_capacity"):
            self.root_capacity[name] = cell_count(row, "root_capacity")
        if row.get("max_feeders"):
            self.max_feeders[name] = cell_count(row, "max_feeders")
        if row.get("reach"):
            self.reach[name] = cell_number(row["reach"])
            need(self.reach[name] > 0, "reach must be positive")
        if row.get("x") or row.get("y"):
            self.position[name] = cell_position(row)

    def refuse_missing(self, graph: Graph, options: dict[str, Any], largest: int | None) -> None:
        """A table that lacks the proof's limits would let a layout break one that the verdict names."""
        complete = self.columns >= set(LIMIT_COLUMNS)
        need(complete, f"the proof has limits, so the table needs {', '.join(LIMIT_COLUMNS)}")
        roots = sum(point.role == "root" for point in graph.points.values())
        for member, cells, rows in (
            ("max_cables", len(self.max_cables), len(graph.edges)),
            ("root_capacity", len(self.root_capacity), roots),
            ("max_feeders", len(self.max_feeders), roots),
            ("reach", len(self.reach), sum(point.cables > 0 for point in graph.points.values())),
        ):
            # Only blanks count, since a row may state a limit of its own.
            need(options[member] is None or cells == rows, f"the proof sets {member}, but the table leaves it blank")
        if largest is not None:
            fits = all(self.max_cables.get(index, math.inf) <= largest for index in range(len(graph.edges)))
            need(fits, f"the largest size holds {largest}, but the table lets an edge hold more")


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
