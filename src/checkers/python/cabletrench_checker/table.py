"""Reading the graph table."""

from __future__ import annotations

import csv
import math
import re
import sys
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from .values import MAX_INTEGER, Invalid, need, thousandths

LIMIT_COLUMNS = ("max_cables", "root_capacity", "max_feeders", "reach")
ROUTE_COLUMNS = ("x", "y", "bends")


class Point(NamedTuple):
    role: str
    cables: int
    opening_cost: float
    endpoint: bool = False
    revenue: float | None = None  # A terminal that has one may be left out, even if it is 0.


class Edge(NamedTuple):
    ends: tuple[str, str]
    cable: float
    trench: float
    required: bool
    drop: bool
    ducted: bool


class Graph(NamedTuple):
    points: dict[str, Point]
    edges: list[Edge]
    limits: TableLimits | None = None
    # With the column `load`, each point's cables, max_cables and root_capacity are thousandths of a load.
    in_thousandths: bool = False
    revenues: bool = False  # Whether the table has the column `revenue`.


def cell_name(text: str) -> str:
    need(text, "a name is empty")
    # Interned, so that all the edges of a point share one copy of its name.
    return sys.intern(text[1:] if re.match(r"'+[=+\-@\t\r]", text) else text)


def cell_number(text: str, signed: bool = False) -> float:
    # float() alone would also take "nan" and "1_0".
    need(re.fullmatch(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?", text), f"{text[:40]!r} is not a number")
    number = float(text)
    if signed:
        need(math.isfinite(number), f"{text[:40]} is too large")
    else:
        need(0 <= number < math.inf, f"{text[:40]} is negative or too large")
    return number


def cell_status(text: str, kind: str, known: tuple[str, ...]) -> list[str]:
    words = [word for word in text.split(" ") if word]
    for word in words:
        # To skip a word such as "forbidden" would be to check another problem than the table's author meant.
        need(word in known, f"the status {word[:40]!r} is unknown: {kind} takes {', '.join(known)}")
    return words


def need_blank(row: dict[str, str], kind: str, columns: tuple[str, ...]) -> None:
    for column in columns:
        if row.get(column):
            raise Invalid(f"{column} must be blank in the row of {kind}")


def cell_count(row: dict[str, str], column: str, least: int = 1) -> int:
    number = cell_number(row[column])
    need(number.is_integer() and number >= least, f"{column} must be a whole number from {least}")
    return int(number)


def cell_thousandths(row: dict[str, str], column: str) -> int:
    return thousandths(Fraction(cell_number(row[column])), column)


def cell_capacity(row: dict[str, str], column: str) -> int:
    return cell_thousandths(row, column) if "load" in row else cell_count(row, column)


def cell_cables(row: dict[str, str], role: str) -> int:
    cables = cell_number(row.get("cables") or "1")
    need(cables.is_integer() and cables <= MAX_INTEGER, "cables must be a whole number up to 2^62")
    if role != "terminal":
        need_blank(row, f"a {role}", ("load",))
        return 0
    need(row.get("load") != "", "a terminal needs a load")
    return cell_thousandths(row, "load") if "load" in row else int(cables)


def cell_revenue(row: dict[str, str], role: str) -> float | None:
    if role != "terminal":
        need_blank(row, f"a {role}", ("revenue",))
    return cell_number(row["revenue"]) if row.get("revenue") else None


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
    max_branches: dict[str, int] = field(default_factory=dict)
    reach: dict[str, float] = field(default_factory=dict)
    position: dict[str, tuple[float, float]] = field(default_factory=dict)

    def read_edge(self, index: int, row: dict[str, str]) -> None:
        need_blank(row, "an edge", ("root_capacity", "max_feeders", "max_branches", "reach"))
        if row.get("max_cables"):
            self.max_cables[index] = cell_capacity(row, "max_cables")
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
        if point.role != "terminal" or point.endpoint:
            need_blank(row, "an endpoint" if point.endpoint else f"a {point.role}", ("max_branches",))
        if not point.cables:
            need_blank(row, "a point without cables", ("reach",))
        if row.get("root_capacity"):
            self.root_capacity[name] = cell_capacity(row, "root_capacity")
        if row.get("max_feeders"):
            self.max_feeders[name] = cell_count(row, "max_feeders")
        if row.get("max_branches"):
            self.max_branches[name] = cell_count(row, "max_branches", 0)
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
        passable = sum(point.role == "terminal" and not point.endpoint for point in graph.points.values())
        for member, cells, rows in (
            ("max_cables", len(self.max_cables), len(graph.edges)),
            ("root_capacity", len(self.root_capacity), roots),
            ("max_feeders", len(self.max_feeders), roots),
            ("max_branches", len(self.max_branches), passable),
            ("reach", len(self.reach), sum(point.cables > 0 for point in graph.points.values())),
        ):
            # Only blanks count, since a row may state a limit of its own.
            need(options[member] is None or cells == rows, f"the proof sets {member}, but the table leaves it blank")
        if largest is not None:
            fits = all(self.max_cables.get(index, math.inf) <= largest for index in range(len(graph.edges)))
            need(fits, f"the largest size holds {largest}, but the table lets an edge hold more")


def read_graph(path: str) -> Graph:
    points: dict[str, Point] = {}
    edges: list[Edge] = []
    limits = None
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file, strict=True)
        try:
            header = next(rows, [])
            need(header[:4] == ["from", "to", "cable", "trench"], "the header must start with from,to,cable,trench")
            more = set(header[4:]) - {"status", "role", "cables", "opening_cost", "load", "revenue"}
            need(more <= {*LIMIT_COLUMNS, "max_branches", *ROUTE_COLUMNS}, "a column is unknown")
            need(len(set(header)) == len(header), "a column is repeated")
            need("revenue" not in header[:-1], "revenue must be the last column")
            others = [column for column in header if column != "revenue"]
            need("load" not in others[:-1], "load must be the last column, apart from revenue")
            if more:
                limits = TableLimits(more)
            for cells in filter(None, rows):
                need(len(cells) == len(header), "the row and the header differ in length")
                row = dict(zip(header, cells))
                name = cell_name(row["from"])
                if row["to"]:
                    need_blank(row, "an edge", ("role", "cables", "opening_cost", "load", "revenue"))
                    status = cell_status(row.get("status", ""), "an edge", ("required", "existing", "drop", "ducted"))
                    cable, trench = cell_number(row["cable"]), cell_number(row["trench"])
                    ends = (name, cell_name(row["to"]))
                    need(ends[0] != ends[1], "the edge joins a point to itself")
                    trench = 0.0 if "existing" in status else trench
                    edges.append(Edge(ends, cable, trench, "required" in status, "drop" in status, "ducted" in status))
                    if limits:
                        limits.read_edge(len(edges) - 1, row)
                else:
                    need_blank(row, "a point", ("cable", "trench"))
                    role = row.get("role", "")
                    need(name not in points, "the point already has a row")
                    need(role in ("root", "terminal", "junction"), "the role must be root, terminal or junction")
                    opening_cost = cell_number(row.get("opening_cost") or "0")
                    if role == "junction":
                        need_blank(row, "a junction", ("status",))
                    endpoint = "endpoint" in cell_status(row.get("status", ""), f"a {role}", ("endpoint",))
                    points[name] = Point(role, cell_cables(row, role), opening_cost, endpoint, cell_revenue(row, role))
                    if limits:
                        limits.read_point(name, points[name], row)
        except (Invalid, csv.Error, UnicodeError) as error:
            raise Invalid(f"line {max(rows.line_num, 1)}: {error}") from None
    names = [name for edge in edges for name in edge.ends]
    if not points:
        need(names, "the table has no rows")
        need("load" not in header, "a table with loads needs a row for each point")
        points = dict.fromkeys(names, Point("terminal", 1, 0.0))
        points[names[0]] = Point("root", 0, 0.0)
    need(points.keys() >= set(names), "either every point has a row, or none has")
    return Graph(points, edges, limits, "load" in header, "revenue" in header)
