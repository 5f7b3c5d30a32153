#!/usr/bin/env python3
"""Checks cabletrench certificates. Written from certificate.md alone, whose symbols it uses.

usage: check_certificate.py GRAPH.csv PROOF.jsonl[.gz] [GRAPH.csv PROOF.jsonl[.gz] ...]

Proofs under limits also need check_limits.py, check_duals.py and check_crossings.py, in the folder of this file.

Exit status: 0 every proof holds, 1 a proof does not, 2 bad usage, an unreadable file or a bad graph table.
"""

from __future__ import annotations

import csv
import gzip
import json
import math
import os
import re
import sys
import zlib
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

# These are imported only where a table or a proof has limits, so that this file is enough for all others.
if TYPE_CHECKING:
    from check_duals import SecondSection
    from check_limits import Limits, TableLimits

SIBLINGS = ("check_limits", "check_duals", "check_crossings")
MAX_INTEGER = 2**62
MAX_COST = 2**57
MAX_CABLES = 2**42
FAR = 2**400  # Infinity: no sum of products of a proof's integers comes near it.
MAX_LINE = 256 * 2**20
MAX_NODES = 50_000_000
MAX_HELD = 100_000_000  # Arcs and vertices in open nodes, so that a short file cannot claim unbounded memory.
TRENCH, OPENING, UNUSED = range(3)


class Invalid(Exception):
    """A rule of the format is broken."""


def need(condition: object, complaint: str) -> None:
    if not condition:
        raise Invalid(complaint)


# The graph table

LIMIT_COLUMNS = ("max_cables", "root_capacity", "max_feeders", "reach")
ROUTE_COLUMNS = ("x", "y", "bends")


class Point(NamedTuple):
    role: str
    cables: int
    opening_cost: float
    endpoint: bool = False


class Edge(NamedTuple):
    ends: tuple[str, str]
    cable: float
    trench: float
    required: bool
    drop: bool


class Graph(NamedTuple):
    points: dict[str, Point]
    edges: list[Edge]
    limits: TableLimits | None = None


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


def read_graph(path: str) -> Graph:
    points: dict[str, Point] = {}
    edges: list[Edge] = []
    limits = None
    with open(path, encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file, strict=True)
        try:
            header = next(rows, [])
            need(header[:4] == ["from", "to", "cable", "trench"], "the header must start with from,to,cable,trench")
            more = set(header[4:]) - {"status", "role", "cables", "opening_cost"}
            need(more <= {*LIMIT_COLUMNS, *ROUTE_COLUMNS}, "a column is unknown")
            need(len(set(header)) == len(header), "a column is repeated")
            if more:
                from check_limits import TableLimits

                limits = TableLimits(more)
            for cells in filter(None, rows):
                need(len(cells) == len(header), "the row and the header differ in length")
                row = dict(zip(header, cells))
                name = cell_name(row["from"])
                if row["to"]:
                    need_blank(row, "an edge", ("role", "cables", "opening_cost"))
                    status = cell_status(row.get("status", ""), "an edge", ("required", "existing", "drop"))
                    cable, trench = cell_number(row["cable"]), cell_number(row["trench"])
                    ends = (name, cell_name(row["to"]))
                    need(ends[0] != ends[1], "the edge joins a point to itself")
                    trench = 0.0 if "existing" in status else trench
                    edges.append(Edge(ends, cable, trench, "required" in status, "drop" in status))
                    if limits:
                        limits.read_edge(len(edges) - 1, row)
                else:
                    need_blank(row, "a point", ("cable", "trench"))
                    role, cables = row.get("role", ""), cell_number(row.get("cables") or "1")
                    need(name not in points, "the point already has a row")
                    need(role in ("root", "terminal", "junction"), "the role must be root, terminal or junction")
                    need(cables.is_integer() and cables <= MAX_INTEGER, "cables must be a whole number up to 2^62")
                    opening_cost = cell_number(row.get("opening_cost") or "0")
                    if role == "junction":
                        need_blank(row, "a junction", ("status",))
                    endpoint = "endpoint" in cell_status(row.get("status", ""), f"a {role}", ("endpoint",))
                    points[name] = Point(role, int(cables) if role == "terminal" else 0, opening_cost, endpoint)
                    if limits:
                        limits.read_point(name, points[name], row)
        except (Invalid, csv.Error, UnicodeError) as error:
            raise Invalid(f"line {max(rows.line_num, 1)}: {error}") from None
    names = [name for edge in edges for name in edge.ends]
    if not points:
        need(names, "the table has no rows")
        points = dict.fromkeys(names, Point("terminal", 1, 0.0))
        points[names[0]] = Point("root", 0, 0.0)
    need(points.keys() >= set(names), "either every point has a row, or none has")
    return Graph(points, edges, limits)


# JSON values. Types are compared exactly, since Python's True is an int.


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


def id_set(value: Any, what: str) -> list[int]:
    """A set of arcs or vertices, in rising order."""
    steps = integers(value, what, 0)
    need(all(steps[1:]), f"{what} repeats an id")
    return list(accumulate(steps))


def decimal(value: Fraction, rounding: str) -> str:
    """Not through float, which could overflow, or round a bound the wrong way."""
    return f"{Context(prec=15, rounding=rounding).divide(value.numerator, value.denominator):g}"


# The options

# In the order in which the verdict names them.
DEFAULTS: dict[str, Any] = {
    "soft_cost": 0,
    "max_edge": None,
    "root": [],
    "max_roots": None,
    "cables": 1,
    "opening_cost": 0,
    "junctions": "given",
    "require": [],
    "forbid": [],
    "existing": [],
    "forks": [],
}
# These have no default: they are left out unless they were given.
OPTIONAL = ("snap", "max_drop", "drops", "drop_cost", "trench_factor")
OPTIONS_SINCE_VERSION_3 = ("drops", "drop_cost")


def strings(value: Any, what: str) -> list[str]:
    need(all(type(item) is str for item in array(value, what)), f"{what} must hold only names")
    return list(value)


def name_pairs(value: Any, what: str) -> list[list[str]]:
    pairs = [strings(item, f"each of {what}") for item in array(value, what)]
    need(all(len(pair) == 2 for pair in pairs), f"each of {what} must be two names")
    return pairs


def spell_name(name: str) -> str:
    """Escapes what could break the line or steer a terminal, which is more than the ASCII control characters."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)


def spell_pair(pair: list[str]) -> str:
    # Quoted as in CSV, or a comma within a name would hide where the other name starts.
    cells = ['"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name for name in pair]
    return spell_name(",".join(cells))


def spell_number(number: Fraction) -> str:
    return repr(float(number)).removesuffix(".0")


def spell_factor(value: Any) -> str:
    need(type(value) is list and len(value) == 3, "each of trench_factor must be [property, value, factor]")
    name = "=".join(strings(value[:2], "a trench factor's property and value"))
    return f"{spell_name(name)}:{spell_number(amount(value[2], 'a trench factor'))}"


def spell_values(member: str, value: Any) -> list[str]:
    """What follows the option's flag, once for each time that the command would take it. Nothing at the default."""
    if member in ("require", "forbid", "existing"):
        return [spell_pair(pair) for pair in name_pairs(value, member)]
    if member == "root":
        return [spell_name(name) for name in strings(value, member)]
    if member == "trench_factor":
        return [spell_factor(item) for item in array(value, member)]
    if member == "drops":
        # Either is named, since the table does not show whether the site has streets.
        need(value in ("clear", "nearest"), "drops must be clear or nearest")
        return [value]
    if member in OPTIONAL:
        return [spell_number(amount(value, member))]
    if member == "junctions":
        need(value in ("given", "corners"), "junctions must be given or corners")
        return [] if value == DEFAULTS[member] else [value]
    if value is None and DEFAULTS[member] is None:
        return []
    number = amount(value, member)
    need(member != "cables" or number.denominator == 1, "cables must be a whole number")
    return [] if number == DEFAULTS[member] else [spell_number(number)]


def spell_options(options: dict[str, Any], limits: Limits | None) -> str:
    """The end of the verdict, which is empty if all options are at their defaults."""
    words = []
    for member in (*DEFAULTS, *OPTIONAL):
        if member in options and member != "forks":
            flag = "--" + member.replace("_", "-")
            words += [f"{flag} {value}" for value in spell_values(member, options[member])]
    if limits:
        words += limits.words
    text = "; with " + " ".join(words) if words else ""
    forks = len(array(options["forks"], "forks"))
    if forks:
        text += "; 1 fork" if forks == 1 else f"; {forks} forks"
    return text


def refuse_contradictions(options: dict[str, Any], edges: list[Edge]) -> None:
    # Only the named pairs are kept, since a table may have millions of edges.
    forbid, require = name_pairs(options["forbid"], "forbid"), name_pairs(options["require"], "require")
    named = {ends for a, b in forbid + require for ends in ((a, b), (b, a))}
    joined = {frozenset(edge.ends) for edge in edges if edge.ends in named}
    required = {frozenset(edge.ends) for edge in edges if edge.required}
    for pair in forbid:
        need(frozenset(pair) not in joined, f"the proof forbids {spell_pair(pair)}, but the table has such an edge")
    for pair in require:
        need(frozenset(pair) in required, f"the proof requires {spell_pair(pair)}, but the table does not")


# Nodes, shortest paths and arborescences


class Arc(NamedTuple):
    tail: int
    head: int
    kind: int
    s: int
    t: int


@dataclass
class Node:
    # Arcs by head, then id. Nodes share the inner tables, so these are replaced and never changed.
    into: dict[int, dict[int, Arc]]
    q: dict[int, int]
    constant: int
    limit: int | None

    def arcs(self) -> dict[int, Arc]:
        return {a: arc for table in self.into.values() for a, arc in table.items()}

    def vertex(self, value: Any) -> int:
        v = integer(value, "a vertex", 1)
        need(v in self.into, f"the node has no vertex {v}")
        return v

    def terminals(self) -> set[int]:
        return {v for v, table in self.into.items() if all(arc.kind != UNUSED for arc in table.values())}

    def lose(self, lost: dict[int, Arc]) -> None:
        for j in {arc.head for arc in lost.values()}:
            self.into[j] = {a: arc for a, arc in self.into[j].items() if a not in lost}

    def real_arcs_out(self) -> dict[int, list[tuple[int, int, int]]]:
        out: dict[int, list[tuple[int, int, int]]] = {v: [] for v in (0, *self.into)}
        for a, arc in self.arcs().items():
            if arc.kind != UNUSED:
                out[arc.tail].append((a, arc.head, arc.s))
        return out


class Rewiring:
    """Changes a node arc by arc, and keeps track of the arcs out of each vertex."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.out: dict[int, dict[int, Arc]] = {v: {} for v in (0, *node.into)}
        for a, arc in node.arcs().items():
            self.out[arc.tail][a] = arc

    def replace(self, v: int, changed: dict[int, Arc]) -> None:
        """Puts in the changed arcs, which keep their ids and heads. Then v goes, with the arcs that it still has."""
        into = self.node.into
        for a, arc in changed.items():
            del self.out[into[arc.head][a].tail][a]
            self.out[arc.tail][a] = arc
            into[arc.head] = {**into[arc.head], a: arc}
        for a, arc in into.pop(v).items():
            del self.out[arc.tail][a]
        self.node.lose(self.out.pop(v))
        del self.node.q[v]


class District(NamedTuple):
    own: set[int]
    nodes: list[int]  # Its first node and all that follow from it, in rising order.


@dataclass
class Record:
    """What outlives a node: enough to work out its bound at the end."""

    size: int
    best: int = -FAR
    ceiling: int = FAR
    children: list[int] = field(default_factory=list)
    split_constant: int | None = None
    district: District | None = None


def total_bound(constant: int, bounds: list[int]) -> int:
    """A sum in which minus infinity outweighs all else, even plus infinity."""
    return -FAR if -FAR in bounds else constant + sum(bounds)


def first_bound(records: list[Record], nodes: Sequence[int], left_out: Collection[int] = ()) -> int:
    """The bound of the first of `nodes`, which hold all that follow from it. Below those left out, it is infinite."""
    bounds: dict[int, int] = {}
    for index in reversed(nodes):
        record = records[index]
        children = [bounds.pop(child) for child in record.children]
        if index in left_out:
            below = FAR
        elif record.split_constant is None:
            below = min(children, default=-FAR)
        else:
            below = total_bound(record.split_constant, children)
        bounds[index] = min(record.ceiling, max(record.best, below))
    return bounds[nodes[0]]


def tree_bound(records: list[Record], still_open: Collection[int]) -> int:
    """The bound of node 0, when its section ends."""
    need(not still_open, f"node {min(still_open, default=0)} is still open")
    return first_bound(records, range(len(records)))


def select(arcs: dict[int, Arc], value: Any, what: str) -> dict[int, Arc]:
    try:
        return {a: arcs[a] for a in id_set(value, what)}
    except KeyError as error:
        raise Invalid(f"arc {error} is not available for {what}") from None


def distances(
    out: dict[int, list[tuple[int, int, int]]], q: int, w: dict[int, int], targets: Iterable[int]
) -> dict[int, int]:
    """Dijkstra from vertex 0 under q*s + w. It stops early, so only the targets' distances are returned."""
    wanted = set(targets)
    found = dict.fromkeys(wanted, FAR)
    label = dict.fromkeys(out, FAR)
    label[0] = 0
    heap = [(0, 0)]
    while heap and wanted:
        d, i = heappop(heap)
        if d > label[i]:
            continue
        if i in wanted:
            wanted.remove(i)
            found[i] = d
        for a, j, s in out[i]:
            through = d + q * s + w.get(a, 0)
            if through < label[j]:
                label[j] = through
                heappush(heap, (through, j))
    return found


def arborescence(node: Node, c: dict[int, int]) -> int | None:
    """Edmonds' algorithm. Returns A, or None if there is no arborescence, and leaves the reduced costs in c."""
    group = {v: v for v in (0, *node.into)}
    inside = {v: [v] for v in node.into}
    entering = {v: {a: arc.tail for a, arc in table.items()} for v, table in node.into.items()}
    rooted = {0}
    total = 0
    for start in node.into:
        g = group[start]
        path: list[int] = []  # Groups that have paid, each by an arc from the next.
        while g not in rooted:
            tails = entering[g] = {a: i for a, i in entering[g].items() if group[i] != g}
            if not tails:
                return None
            chosen = min(tails, key=c.__getitem__)
            payment = c[chosen]
            total += payment
            for a in tails:
                c[a] -= payment
            path.append(g)
            g = group[tails[chosen]]
            if g in path:
                while (other := path.pop()) != g:
                    entering[g].update(entering.pop(other))
                    group.update(dict.fromkeys(inside[other], g))
                    inside[g] += inside.pop(other)
        rooted.update(path)
    return total


def ways(node: Node, c: dict[int, int], lost: dict[int, Arc]) -> dict[int, int]:
    """For each real arc of `lost`, the distances under c from vertex 0 to its tail and from its head to a terminal."""
    real = {a: arc for a, arc in lost.items() if arc.kind != UNUSED}
    if not real:
        return {}
    out, terminals = node.real_arcs_out(), node.terminals()
    before = distances(out, 0, c, (arc.tail for arc in real.values()))
    if any(arc.t < 0 and arc.head not in terminals for arc in node.arcs().values()):
        return {a: before[arc.tail] for a, arc in real.items()}
    # The search runs backward from all terminals at once: vertex 0 leads to each by a free arc, with an id of -1.
    back = {j: [(a, arc.tail, 0) for a, arc in table.items() if arc.tail != 0] for j, table in node.into.items()}
    back[0] = [(-1, k, 0) for k in terminals]
    after = distances(back, 0, c, (arc.head for arc in real.values()))
    return {a: before[arc.tail] + after[arc.head] for a, arc in real.items()}


def climb(parent: dict[int, Arc]) -> dict[int, tuple[int, int]]:
    """For each vertex of `parent`, the first vertex behind it that is not in `parent`, and the sum of s on the way."""
    below: dict[int, list[Arc]] = {}
    for arc in parent.values():
        below.setdefault(arc.tail, []).append(arc)
    result: dict[int, tuple[int, int]] = {}
    stack = [(v, v, 0) for v in below if v not in parent]
    while stack:
        v, top, offset = stack.pop()
        for arc in below.get(v, ()):
            result[arc.head] = (top, offset + arc.s)
            stack.append((arc.head, top, offset + arc.s))
    need(len(result) == len(parent), "the arcs form a cycle")
    return result


# Potentials


def multipliers_from(node: Node, q: int, p: dict[int, int], d: dict[int, int]) -> dict[int, int]:
    """The positive w that one terminal's potentials stand for in a bound."""
    w = {}
    # No detour is negative, so an arc into a vertex without a potential has w = 0.
    for j, potential in p.items():
        need(d[j] < FAR, f"vertex {j} has a potential, but no path leads to it")
        for a, arc in node.into[j].items():
            if arc.kind != UNUSED:
                toll = potential - p.get(arc.tail, 0) - q * (d[arc.tail] + arc.s - d[j])
                if toll > 0:
                    w[a] = toll
    return w


class Refunds:
    """The sum over terminals in the refunded cost of the arcs into one vertex j."""

    def __init__(self, j: int, potentials: dict[int, dict[int, int]], q: dict[int, int]) -> None:
        # A terminal's reach is the least detour r at which p(k, j) - q(k)*r is no longer positive.
        reach = {k: -(-p[j] // q[k]) if q[k] else FAR for k, p in potentials.items() if j in p}
        order = sorted(reach, key=reach.__getitem__, reverse=True)
        self.reaches = sorted(reach.values())
        self.terms = [(potentials[k][j], q[k], potentials[k]) for k in order]
        self.p_sums = [0, *accumulate(potentials[k][j] for k in order)]
        self.q_sums = [0, *accumulate(q[k] for k in order)]

    def count(self, r: int) -> int:
        """How many terms reach beyond the detour r. They come first, and the others refund nothing."""
        return len(self.reaches) - bisect_right(self.reaches, r)

    def at_most(self, r: int) -> int:
        """The sum if the tail had no potentials, which takes no loop."""
        count = self.count(r)
        return self.p_sums[count] - self.q_sums[count] * r

    def exact(self, i: int, r: int) -> int:
        return sum(max(0, at_j - p.get(i, 0) - q * r) for at_j, q, p in self.terms[: self.count(r)])


# Districts


class Plan(NamedTuple):
    """One district, as a `share` step gives it."""

    own: list[int]
    border: list[int]
    shares: dict[int, int]


def read_plan(node: Node, value: Any) -> Plan:
    vertices, border, arcs, shares = members(value, "vertices border arcs shares")
    own = [node.vertex(v) for v in array(vertices, "vertices")]
    others = [node.vertex(v) for v in array(border, "border")]
    need(own, "a district has no vertex of its own")
    need(len({*own, *others}) == len(own) + len(others), "a district repeats a vertex")
    real = {a: arc for v in others for a, arc in node.into[v].items() if arc.kind != UNUSED}
    ids, amounts = select(real, arcs, "a share"), integers(shares, "shares", 1)
    need(len(ids) == len(amounts), "arcs and shares differ in length")
    return Plan(own, others, dict(zip(ids, amounts)))


def district_node(node: Node, plan: Plan, given: dict[int, int], d: dict[int, int], m: int) -> Node:
    """A district's first node. `given` is the sum of each arc's shares in all districts."""
    q = {**{v: node.q[v] for v in plan.own}, **dict.fromkeys(plan.border, 0)}
    border = set(plan.border)
    into: dict[int, dict[int, Arc]] = {j: {} for j in q}
    for j, table in into.items():
        for a, arc in node.into[j].items():
            t = plan.shares.get(a, 0) if j in border else arc.t - given.get(a, 0)
            if arc.tail == 0 or arc.tail in into:
                table[a] = arc._replace(t=t)
            elif d[arc.tail] < FAR:
                table[a] = Arc(0, j, arc.kind, d[arc.tail] + arc.s, t)
        if j in border:
            table[2 * m + 2 * (j - 1) + 1] = Arc(0, j, UNUSED, 0, 0)
    return Node(into, q, 0, None)


# The steps


def plain(arc: Arc) -> bool:
    """Whether a solution can drop the arc without losing a refund or changing the number of opened roots."""
    return arc.kind == TRENCH and arc.t >= 0


def within_limit(costs: Iterable[int]) -> None:
    need(all(cost <= MAX_COST for cost in costs), "an arc would get an s or t above 2^57")


def chain_arcs(node: Node, v: int, partner: int) -> list[tuple[int, Arc]]:
    """The two arcs into one vertex of a merged pair, with their ids: that from outside, then that from the partner."""
    arcs = sorted(node.into[v].items(), key=lambda item: item[1].tail == partner)
    # With no unused arc, v is also a terminal of the node.
    need(all(plain(arc) for _, arc in arcs), f"only trench arcs with t >= 0 may enter vertex {v}")
    from_partner = [arc.tail == partner for _, arc in arcs]
    need(from_partner == [False, True], f"vertex {v} must have two arcs in, just one of them from {partner}")
    return arcs


class Checker:
    """Builds node 0 from the header, then takes one step at a time."""

    def __init__(self, graph: Graph, header: Any) -> None:
        form, version, options, names, m, exponent, unit, penalty = members(
            header, "format version options vertices edges exponent unit penalty"
        )
        known = form == "cabletrench-certificate" and type(version) is int and version in (1, 2, 3)
        need(known, "unknown format or version")
        self.version = version
        need(type(options) is dict and "max_roots" in options, "options must be an object with max_roots")
        self.cable_cost = amount(options.get("cable_cost"), "cable_cost")
        self.trench_cost = amount(options.get("trench_cost"), "trench_cost")
        self.max_roots = None if options["max_roots"] is None else integer(options["max_roots"], "max_roots", 0)
        for member in options:
            # The verdict could not say how an unknown option narrows the problem.
            known = member in ("cable_cost", "trench_cost", "limits", *DEFAULTS, *OPTIONAL)
            need(known, f"the option {member[:40]!r} is unknown")
            need(version >= 3 or member not in OPTIONS_SINCE_VERSION_3, f"version {version} has no option {member}")
        self.drop_cost = amount(options["drop_cost"], "drop_cost") if "drop_cost" in options else self.trench_cost
        options = {**DEFAULTS, **options}
        self.limits: Limits | None = None
        if graph.limits or "limits" in options:
            from check_limits import Limits

            self.limits = Limits(graph, options.get("limits", {}))
        # A trench's price in each size, which is worked out once for all the edges of a kind.
        self.trench_prices, self.drop_prices = (
            self.limits.prices(price) if self.limits else [price] for price in (self.trench_cost, self.drop_cost)
        )
        self.spelled_options = spell_options(options, self.limits)
        refuse_contradictions(options, graph.edges)
        need(all(type(name) is str for name in array(names, "vertices")), "vertices must be names")
        need(sorted(names) == sorted(graph.points), "vertices must name each point of the graph once")
        need(integer(m, "edges") == len(graph.edges), f"the graph has {len(graph.edges)} edges")
        self.set_scale(exponent, unit)
        need(integer(penalty, "penalty", 0, MAX_COST) % self.unit == 0, "penalty must be a multiple of unit")
        self.penalty: int = penalty

        self.number = number = {name: v for v, name in enumerate(names, 1)}
        self.graph = graph
        self.edges = graph.edges
        self.points = {number[name]: graph.points[name] for name in names}
        self.roots = {v for v, point in self.points.items() if point.role == "root"}
        self.needed = {v for v, point in self.points.items() if point.role == "terminal"}
        self.needed.update(number[name] for edge in self.edges if edge.required for name in edge.ends)
        self.sole = self.roots if len(self.roots) == 1 and self.needed else set()
        # All steps and the layout take their trench arcs from trench_arcs, so these two sets bind them all.
        endpoints = {v for v, point in self.points.items() if point.endpoint}
        self.never_entered = self.sole | (endpoints & self.roots)
        self.never_left = endpoints - self.roots
        into: dict[int, dict[int, Arc]] = {v: {} for v in self.points}
        for v, point in self.points.items():
            if v in self.roots:
                into[v][2 * m + 2 * (v - 1)] = Arc(0, v, OPENING, 0, self.whole(Fraction(1), point.opening_cost))
            if v not in self.needed and v not in self.sole:
                into[v][2 * m + 2 * (v - 1) + 1] = Arc(0, v, UNUSED, 0, 0)
        q = {v: point.cables for v, point in self.points.items()}
        node = Node(into, q, penalty * sum(edge.required for edge in self.edges), self.max_roots)

        self.opening_arcs = {a: arc for a, arc in node.arcs().items() if arc.kind == OPENING}
        # Node 0 gets its trench arcs from the first step that works on it, so those that it drops are never held.
        self.started = False
        self.open: dict[int, Node] = {}
        self.shared: dict[int, tuple[Node, list[District]]] = {}  # The nodes that wait for a gather.
        self.records: list[Record] = []
        self.held = 0
        # The multipliers and potentials that wait to be used up, by terminal.
        self.w: dict[int, dict[int, int]] = {}
        self.p: dict[int, dict[int, int]] = {}
        self.second: SecondSection | None = None
        self.verdict = ""
        self.add(node)

    def set_scale(self, exponent: Any, unit: Any) -> None:
        self.scale = Fraction(2) ** integer(exponent, "exponent", -1000, 1000)
        self.unit = integer(unit, "unit", 1, MAX_COST)

    def trench_price(self, edge: Edge, cables: int) -> Fraction:
        prices = self.drop_prices if edge.drop else self.trench_prices
        return prices[self.limits.size(cables) if self.limits else 0]

    def scaled(self, price: Fraction, weight: float) -> tuple[int, int]:
        """The numerator and denominator of p*x*2^e. Plain integers are several times quicker than Fractions."""
        above, below = weight.as_integer_ratio()
        return price.numerator * above * self.scale.numerator, price.denominator * below * self.scale.denominator

    def whole(self, price: Fraction, weight: float) -> int:
        above, below = self.scaled(price, weight)
        return min(above // below, MAX_COST) // self.unit * self.unit

    def rounded_up(self, price: Fraction, weight: float) -> int:
        above, below = self.scaled(price, weight)
        return -(-above // below)

    def up(self, x: int) -> int:
        return -(-x // self.unit) * self.unit

    def trench_arcs(self, indices: Iterable[int]) -> Iterator[tuple[int, Arc]]:
        """The model's arcs along these edges, with their ids."""
        for index in indices:
            edge = self.edges[index]
            i, j = self.number[edge.ends[0]], self.number[edge.ends[1]]
            s = self.whole(self.cable_cost, edge.cable)
            t = self.whole(self.trench_price(edge, 0), edge.trench) - (self.penalty if edge.required else 0)
            for a, tail, head in ((2 * index, i, j), (2 * index + 1, j, i)):
                if head not in self.never_entered and tail not in self.never_left:
                    yield a, Arc(tail, head, TRENCH, s, t)

    def trench_arcs_near(self, ids: list[int]) -> dict[int, Arc]:
        """The trench arcs of the edges that these ids fall on: enough to select from."""
        return dict(self.trench_arcs(a // 2 for a in ids if a < 2 * len(self.edges)))

    def detours(self, d: list[int]) -> Iterator[tuple[int, Arc, int]]:
        """Every trench arc of the model, with its id and its detour."""
        for a, arc in self.trench_arcs(range(len(self.edges))):
            r = d[arc.tail] + arc.s - d[arc.head]
            if r < 0:
                raise Invalid(f"arc {a} has a negative detour")
            yield a, arc, r

    def distance_list(self, value: Any) -> list[int]:
        d = integers(value, "distance", 0, MAX_COST)
        need(len(d) == len(self.points) + 1, f"distance must have {len(self.points) + 1} entries")
        need(all(d[v] == 0 for v in (0, *self.roots)), "vertex 0 and the roots must be at distance 0")
        return d

    def hold(self, size: int) -> None:
        self.held += size
        need(self.held <= MAX_HELD, "the tree is too large for this checker")

    def add(self, node: Node, district: District | None = None) -> int:
        need(len(self.records) < MAX_NODES, "the tree is too large for this checker")
        size = len(node.into) + sum(map(len, node.into.values()))
        self.hold(size)
        index = len(self.records)
        self.open[index] = node
        self.records.append(Record(size, district=district))
        if district:
            district.nodes.append(index)
        return index

    def start(self, arcs: Iterable[tuple[int, Arc]]) -> None:
        """Gives node 0 its trench arcs. No other node exists yet to share its tables."""
        self.started = True
        for a, arc in arcs:
            self.hold(1)
            self.records[0].size += 1
            self.open[0].into[arc.head][a] = arc

    def node(self, index: Any, even_in_district: bool = False) -> Node:
        need(integer(index, "node", 0) in self.open, f"node {index} is not open")
        need(even_in_district or not self.records[index].district, f"node {index} is in a district")
        if not self.started:
            self.start(self.trench_arcs(range(len(self.edges))))
        return self.open[index]

    def step(self, name: str, body: Any) -> None:
        need(not self.verdict, "nothing may follow the end")
        need(self.version >= 2 or name not in SINCE_VERSION_2, "version 1 has no such step")
        if self.second:
            self.second.step(name, body)
            return
        need(name in STEPS, "allowed only after a limit step")
        if name not in ("multipliers", "potentials", "bound"):
            need(not self.w, "multipliers must be followed by a bound")
            need(not self.p or name == "price", "potentials must be followed by a bound or a price")
        method, names = STEPS[name]
        method(self, *members(body, names))

    def thin(self, distance: Any, threshold: Any) -> None:
        need(not self.started and self.unit == 1, "allowed only as the first step, with a unit of 1")
        q, n = self.open[0].q, len(self.points)
        d = self.distance_list(distance)
        theta = [
            x if x is None else integer(x, "a threshold", -MAX_COST, MAX_COST) for x in array(threshold, "threshold")
        ]
        need(len(theta) == n + 1, f"threshold must have {n + 1} entries")
        need(theta[0] is None, "vertex 0 can have no threshold")
        kept = []
        for a, arc, r in self.detours(d):
            limit = theta[arc.head]
            if limit is None or arc.t + q[arc.head] * r < limit:
                kept.append((a, arc))
        for j, limit in enumerate(theta):
            if limit is not None:
                kept.append((2 * len(self.edges) + 2 * n + j - 1, Arc(0, j, TRENCH, d[j], limit)))
        self.start(kept)

    def dominate(self, index: Any, by: Any, remove: Any) -> None:
        node = self.node(index)
        arcs = node.arcs()
        free_to_open = node.limit is None or sum(arc.kind == OPENING for arc in arcs.values()) <= node.limit
        better: dict[int, tuple[int, Arc]] = {}
        for b, arc in select(arcs, by, "by").items():
            need(arc.tail == 0 and arc.head not in better, f"arc {b} must leave vertex 0 for a vertex of its own")
            need(arc.kind == TRENCH or (arc.kind == OPENING and free_to_open), f"arc {b} cannot always be picked")
            better[arc.head] = (b, arc)
        lost = select(arcs, remove, "remove")
        d = distances(node.real_arcs_out(), 1, {}, (arc.tail for arc in lost.values()))
        all_cables = sum(node.q.values())
        for a, arc in lost.items():
            need(arc.head in better and better[arc.head][0] != a, f"no other arc stands in for arc {a}")
            b, other = better[arc.head]
            if arc.kind == UNUSED:
                holds = other.t <= 0
            else:
                detour = d[arc.tail] + arc.s - other.s
                holds = all(arc.t - other.t + c * detour >= 0 for c in (node.q[arc.head], all_cables))
            need(holds, f"arc {b} does not dominate arc {a}")
        node.lose(lost)

    def contract(self, index: Any, vertices: Any) -> None:
        node = self.node(index)
        listed: dict[int, Arc] = {}
        for v in map(node.vertex, array(vertices, "vertices")):
            need(v not in listed and len(node.into[v]) == 1, f"vertex {v} is repeated, or has not exactly one arc in")
            (listed[v],) = node.into[v].values()
        merged = climb({v: arc for v, arc in listed.items() if arc.kind != UNUSED})
        retired = listed.keys() - merged.keys()
        tops = {top for top, _ in merged.values()}
        need(not tops & retired, "a merged vertex hangs on a retired one")
        for v, (top, offset) in merged.items():
            node.constant += listed[v].t + node.q[v] * offset
            if node.limit is not None and listed[v].kind == OPENING:
                node.limit -= 1
            if top != 0:
                node.q[top] += node.q[v]
        for v in listed:
            del node.into[v], node.q[v]
        for j, table in node.into.items():
            kept = {}
            for a, arc in table.items():
                top, offset = merged.get(arc.tail, (arc.tail, 0))
                if arc.tail not in retired and top != j and not (arc.kind == UNUSED and j in tops):
                    kept[a] = arc if top == arc.tail else Arc(top, j, arc.kind, arc.s + offset, arc.t)
            node.into[j] = kept

    def bypass(self, index: Any, vertices: Any) -> None:
        node = self.node(index)
        wiring = Rewiring(node)
        for v in map(node.vertex, array(vertices, "vertices")):
            real = {a: arc for a, arc in node.into[v].items() if arc.kind != UNUSED}
            out = wiring.out[v]
            need(len(real) < len(node.into[v]), f"vertex {v} has no unused arc")
            need(len(out) <= 2, f"vertex {v} has more than two arcs out")
            need(all(map(plain, real.values())), f"an opening arc or an arc with t < 0 enters vertex {v}")
            pairs = [(a, b) for a in real for b in out if real[a].tail != out[b].head]
            need(len({a for pair in pairs for a in pair}) == 2 * len(pairs), f"an arc at vertex {v} is in two pairs")
            joined = {
                b: out[b]._replace(tail=real[a].tail, s=real[a].s + out[b].s, t=real[a].t + out[b].t) for a, b in pairs
            }
            within_limit(cost for arc in joined.values() for cost in (arc.s, arc.t))
            wiring.replace(v, joined)

    def merge(self, index: Any, pairs: Any) -> None:
        node = self.node(index)
        wiring = Rewiring(node)
        for pair in array(pairs, "pairs"):
            need(type(pair) is list and len(pair) == 2, "each of pairs must be two vertices")
            x, y = map(node.vertex, pair)
            (a_id, a), (b_id, b) = chain_arcs(node, x, y)
            (_, d), (_, c) = chain_arcs(node, y, x)
            for v, ends in ((x, (a.tail, y)), (y, (d.tail, x))):
                need(len(wiring.out[v]) <= 2, f"vertex {v} has over two arcs out")
                need(all(arc.head in ends for arc in wiring.out[v].values()), f"an arc leaves the chain at vertex {v}")
            need(max(b.s, c.s) <= MAX_COST, f"an arc between {x} and {y} has s above 2^57")
            qx, qy, mx, my = node.q[x], node.q[y], b.t - a.t, c.t - d.t
            loss = qx * qy * (b.s + c.s) + qy * mx + qx * my if qx + qy > 0 else min(mx, my)
            need(loss <= 0, f"it may be best to feed {x} and {y} from opposite sides")
            forward, backward = c.t + qy * c.s, b.t - qy * b.s
            least = min(forward, backward)
            moved = {e: arc._replace(tail=x, s=arc.s + c.s) for e, arc in wiring.out[y].items() if e != b_id}
            a = a._replace(t=a.t + forward - least)
            b = Arc(d.tail, x, TRENCH, d.s + b.s, d.t + backward - least)
            within_limit([a.t, b.s, b.t, *(arc.s for arc in moved.values())])
            wiring.replace(y, {**moved, a_id: a, b_id: b})
            node.constant += least
            node.q[x] += qy

    def reroute(self, index: Any, arcs: Any, paths: Any) -> None:
        node = self.node(index)
        trenches = {a: arc for a, arc in node.arcs().items() if arc.kind == TRENCH}
        ids = integers(arcs, "arcs", 0)
        need(len(set(ids)) == len(ids), "arcs repeats an id")
        need(len(array(paths, "paths")) == len(ids), "arcs and paths differ in length")
        need(trenches.keys() >= set(ids), "arcs must be trench arcs of the node")
        lost = {a: trenches[a] for a in ids}
        refunded = {arc.head for arc in trenches.values() if arc.t < 0}
        for (a, arc), path in zip(lost.items(), paths):
            at, s, t = arc.tail, 0, 0
            for b in integers(path, "a path", 0):
                need(b in trenches and b not in lost, f"arc {b} is not available for a path")
                need(trenches[b].tail == at, f"the path of arc {a} is broken at arc {b}")
                at, s, t = trenches[b].head, s + trenches[b].s, t + trenches[b].t
                need(at not in refunded, f"the path of arc {a} enters vertex {at}, as does an arc with t < 0")
            need(at == arc.head, f"the path of arc {a} does not end at its head")
            need(s <= arc.s and t <= arc.t, f"the path of arc {a} is longer or dearer than the arc")
        node.lose(lost)

    def detach(self, index: Any, vertices: Any, tops: Any) -> None:
        node = self.node(index)
        listed, above = ([node.vertex(v) for v in array(value, "vertices and tops")] for value in (vertices, tops))
        need(len(listed) == len(above), "vertices and tops differ in length")
        need(len(set(listed)) == len(listed), "vertices repeats a vertex")
        top = {**dict.fromkeys((0, *node.into), 0), **dict(zip(listed, above))}
        q, terminals = dict(node.q), node.terminals()
        # climb refuses a cycle, and lists each vertex after its top.
        for v in reversed(climb({v: Arc(top[v], v, TRENCH, 0, 0) for v in listed})):
            q[top[v]] += q[v]
            if v in terminals:
                terminals.add(top[v])
        need(sum(q.values()) <= MAX_CABLES, "the node would have more than 2^42 cables")
        into: dict[int, dict[int, Arc]] = {j: {} for j in node.into}
        for a, arc in node.arcs().items():
            i, j = arc.tail, arc.head
            if arc.kind == UNUSED:
                if j not in terminals:
                    into[j][a] = arc
            elif top[i] != j:
                need(top[j] in (i, top[i]), f"arc {a} goes round a top")
                into[j][a] = arc._replace(tail=0) if top[j] == i else arc
        node.into, node.q = into, q

    def split(self, index: Any, parts: Any) -> None:
        node = self.node(index)
        lists = [integers(part, "a part", 1) for part in array(parts, "parts")]
        need(len(lists) >= 2 and all(lists), "there must be two or more parts, none empty")
        need(sorted(v for part in lists for v in part) == sorted(node.into), "the parts must hold each vertex once")
        home = {v: k for k, part in enumerate(lists) for v in part}
        for a, arc in node.arcs().items():
            need(arc.tail == 0 or home[arc.tail] == home[arc.head], f"arc {a} joins two parts")
        self.close(index)
        self.records[index].split_constant = node.constant
        for part in lists:
            child = Node({v: node.into[v] for v in part}, {v: node.q[v] for v in part}, 0, node.limit)
            self.records[index].children.append(self.add(child))

    def branch(self, index: Any, vertex: Any, arcs: Any) -> None:
        node = self.node(index, even_in_district=True)
        v = node.vertex(vertex)
        first = select(node.into[v], arcs, "arcs")
        second = {a: arc for a, arc in node.into[v].items() if a not in first}
        need(first and second, "each side must keep an arc")
        self.close(index)
        record = self.records[index]
        for table in (first, second):
            child = Node({**node.into, v: table}, dict(node.q), node.constant, node.limit)
            record.children.append(self.add(child, record.district))

    def uncharged(self, vertex: Any) -> int:
        k = integer(vertex, "vertex", 1, len(self.points))
        need(k not in self.w and k not in self.p, f"vertex {k} already has multipliers or potentials")
        return k

    def multipliers(self, vertex: Any, shift: Any, arcs: Any, values: Any) -> None:
        k = self.uncharged(vertex)
        bits = integer(shift, "shift", 0, 62)
        ids, w = id_set(arcs, "arcs"), integers(values, "values", 0, MAX_INTEGER >> bits)
        need(len(ids) == len(w), "arcs and values differ in length")
        # The node is not known yet. This keeps what waits for it within the size of the graph.
        need(not ids or ids[-1] < 2 * len(self.edges) + 3 * len(self.points), "an arc is not in the model")
        self.w[k] = {a: value << bits for a, value in zip(ids, w)}

    def potentials(self, vertex: Any, shift: Any, vertices: Any, values: Any) -> None:
        k = self.uncharged(vertex)
        bits = integer(shift, "shift", 0, 57)
        ids, p = id_set(vertices, "vertices"), integers(values, "values", 0, MAX_COST >> bits)
        need(len(ids) == len(p), "vertices and values differ in length")
        need(not ids or (ids[0] >= 1 and ids[-1] <= len(self.points)), f"vertices must be from 1 to {len(self.points)}")
        self.p[k] = {v: value << bits for v, value in zip(ids, p)}

    def use_up(self, node: Node) -> tuple[dict[int, dict[int, int]], dict[int, dict[int, int]]]:
        """The multipliers and potentials that were waiting for this node."""
        w, p, terminals = self.w, self.p, node.terminals()
        self.w, self.p = {}, {}
        for k in (*w, *p):
            need(k in terminals, f"vertex {k} has multipliers or potentials but is not a terminal of the node")
        for k, row in p.items():
            need(row.keys() <= node.into.keys(), f"vertex {k} has a potential at a vertex that the node does not have")
        return w, p

    def bound(self, index: Any, root_price: Any, value: Any, cutoff: Any, remove: Any) -> None:
        node = self.node(index, even_in_district=True)
        # A share need be no multiple of the unit, so nothing is rounded up in a district.
        up: Callable[[int], int] = (lambda x: x) if self.records[index].district else self.up
        price = integer(root_price, "root_price", 0, 0 if node.limit is None else MAX_INTEGER)
        integer(value, "value")
        integer(cutoff, "cutoff")
        arcs = node.arcs()
        lost = select(arcs, remove, "remove")
        c = {a: arc.t + (price if arc.kind == OPENING else 0) for a, arc in arcs.items()}
        w, p = self.use_up(node)
        out = node.real_arcs_out()
        d = distances(out, 1, {}, out) if p else {}
        cables = []  # Each f(k, k).
        longer = {}  # For a lost arc into a terminal, how much more its cable costs if it ends with that arc.
        for k in node.terminals():
            # One terminal at a time, since potentials stand for far more multipliers than the file holds.
            row = multipliers_from(node, node.q[k], p[k], d) if k in p else w.get(k, {})
            need(row.keys() <= c.keys(), f"vertex {k} has multipliers on an arc that the node does not have")
            for a, refund in row.items():
                c[a] -= refund
            last = {a: arc for a, arc in node.into[k].items() if a in lost}
            f = distances(out, node.q[k], row, [k, *(arc.tail for arc in last.values())])
            cables.append(f[k])
            for a, arc in last.items():
                longer[a] = f[arc.tail] + node.q[k] * arc.s + row.get(a, 0) - f[k]
        payments = arborescence(node, c)
        # Otherwise the node has no solution, and any claim holds.
        if payments is not None and FAR not in cables:
            low = node.constant + payments + sum(cables) - price * (node.limit or 0)
            need(value <= up(low), f"the value {value} is above the {up(low)} that the multipliers prove")
            way = ways(node, c, lost) if self.version >= 2 else {}
            for a in lost:
                extra = c[a] + way.get(a, 0) + longer.get(a, 0)
                need(cutoff <= up(low + extra), f"arc {a} may be in a solution below the cutoff")
        self.tighten(index, value, cutoff, lost)

    def tighten(self, index: int, value: int, cutoff: int, lost: dict[int, Arc]) -> None:
        """Takes in the claims of a step, once they are checked."""
        record = self.records[index]
        record.best = max(record.best, value)
        if lost:
            record.ceiling = min(record.ceiling, cutoff)
        self.open[index].lose(lost)

    def price(self, distance: Any, root_price: Any, arcs: Any, floor: Any, value: Any, cutoff: Any) -> None:
        need(not self.started, "allowed only as the first step, apart from its potentials")
        node, n = self.open[0], len(self.points)
        d = self.distance_list(distance)
        price = integer(root_price, "root_price", 0, 0 if node.limit is None else MAX_COST)
        kept = select(self.trench_arcs_near(id_set(arcs, "arcs")), arcs, "arcs")
        theta = integers(floor, "floor", -MAX_COST, MAX_COST)
        need(len(theta) == n + 1, f"floor must have {n + 1} entries")
        integer(value, "value")
        integer(cutoff, "cutoff")
        _, p = self.use_up(node)
        refunds = {j: Refunds(j, p, node.q) for j in node.into}

        def refunded_cost(arc: Arc, r: int) -> int:
            i, j = arc.tail, arc.head
            own = p.get(j, {})
            return arc.t - refunds[j].exact(i, r) + max(0, own.get(i, 0) + node.q[j] * r - own.get(j, 0))

        # So far the node has only its opening and unused arcs.
        c = {a: refunded_cost(arc, 0) + price if arc.kind == OPENING else 0 for a, arc in node.arcs().items()}
        for a, arc, r in self.detours(d):
            j = arc.head
            if a in kept:
                c[a] = refunded_cost(arc, r)
            elif arc.t - refunds[j].at_most(r) < theta[j] and refunded_cost(arc, r) < theta[j]:
                raise Invalid(f"arc {a} is not listed, but costs less than the floor of vertex {j}")
        self.start(kept.items())

        # The stand-in of j has the id -j, which no arc has. It goes into a copy, since node 0 does not gain it.
        into = {j: {**table, -j: Arc(0, j, TRENCH, 0, theta[j])} for j, table in node.into.items()}
        c.update({-j: theta[j] for j in into})
        payments = arborescence(Node(into, node.q, node.constant, node.limit), c)
        assert payments is not None  # The stand-ins alone are an arborescence.
        cables = sum(node.q[k] * d[k] + p.get(k, {}).get(k, 0) for k in node.terminals())
        low = node.constant + payments + cables - price * (node.limit or 0)
        need(value <= self.up(low), f"the value {value} is above the {self.up(low)} that the potentials prove")
        for j in into:
            holds = cutoff <= self.up(low + c[-j])
            need(holds, f"the stand-in of vertex {j} may be in a solution below the cutoff")
        self.records[0].best, self.records[0].ceiling = value, cutoff

    def share(self, index: Any, districts: Any) -> None:
        node = self.node(index)
        arcs, terminals = node.arcs(), node.terminals()
        for a, arc in arcs.items():
            need(arc.t >= 0 or arc.head in terminals, f"arc {a} has t < 0, but enters no terminal of the node")
        plans = [read_plan(node, value) for value in array(districts, "districts")]
        need(len(plans) >= 2, "there must be two or more districts")
        owned = sorted(v for plan in plans for v in plan.own)
        need(owned == sorted(node.into), "the districts must own each vertex once")
        given: dict[int, int] = {}
        for plan in plans:
            for a, part in plan.shares.items():
                given[a] = given.get(a, 0) + part
                need(given[a] <= arcs[a].t, f"the shares of arc {a} add up to more than its t")
        d = distances(node.real_arcs_out(), 1, {}, node.into)
        made = [District(set(plan.own), []) for plan in plans]
        for plan, district in zip(plans, made):
            self.add(district_node(node, plan, given, d, len(self.edges)), district)
        # The node is kept for its gather, so it still counts as held.
        self.shared[index] = (self.open.pop(index), made)

    def gather(self, index: Any, cutoff: Any, remove: Any) -> None:
        need(integer(index, "node", 0) in self.shared, f"node {index} does not wait for a gather")
        node, districts = self.shared[index]
        integer(cutoff, "cutoff")
        lost, terminals = select(node.arcs(), remove, "remove"), node.terminals()
        for a, arc in lost.items():
            need(arc.head in terminals, f"arc {a} enters no terminal of the node")
        lows = [first_bound(self.records, district.nodes) for district in districts]
        still_open = [[k for k in district.nodes if k in self.open] for district in districts]
        for g, district in enumerate(districts):
            entering = [(a, j) for j in district.own for a in node.into[j] if a in lost]
            if not entering:
                continue
            rest = first_bound(self.records, district.nodes, self.open)
            most = self.up(total_bound(node.constant, [*lows[:g], rest, *lows[g + 1 :]]))
            for a, j in entering:
                kept = any(a in self.open[k].into[j] for k in still_open[g])
                need(not kept, f"arc {a} is still in an open node of its district")
                need(cutoff <= most, f"arc {a} may be in a solution below the cutoff")
        for nodes in still_open:
            for k in nodes:
                self.close(k)
        del self.shared[index]
        self.open[index] = node
        low = total_bound(node.constant, lows)
        self.tighten(index, self.up(low) if low > -FAR else -FAR, cutoff, lost)

    def close(self, index: Any) -> None:
        self.node(index, even_in_district=True)
        del self.open[index]
        self.held -= self.records[index].size

    def proven(self) -> int:
        """The bound when the first section ends, or 0 if that is more."""
        need(not self.shared, f"node {min(self.shared, default=0)} still waits for a gather")
        return max(tree_bound(self.records, self.open), 0)

    def limit(self, exponent: Any, unit: Any, length_exponent: Any, loads: Any, shares: Any) -> None:
        from check_duals import SecondSection

        known = min(self.proven(), MAX_INTEGER) / self.scale
        self.set_scale(exponent, unit)
        self.penalty = 0
        self.second = SecondSection(self, math.floor(known * self.scale), length_exponent, loads, shares)

    def layout_cost(self, arcs: Any) -> tuple[int, Fraction]:
        """K, and the layout's own cost."""
        # The model has no arc that passes through an endpoint, so a layout with one is refused here.
        available = {**self.opening_arcs, **self.trench_arcs_near(id_set(arcs, "the layout"))}
        picked = select(available, arcs, "the layout")
        parent: dict[int, Arc] = {}
        for arc in picked.values():
            need(arc.head not in parent, f"the layout enters vertex {arc.head} twice")
            parent[arc.head] = arc
        paths = climb(parent)
        need(all(top == 0 for top, _ in paths.values()), "part of the layout hangs on no root")
        need(self.needed <= parent.keys(), "the layout misses a needed vertex")
        for i, edge in enumerate(self.edges):
            need(not edge.required or 2 * i in picked or 2 * i + 1 in picked, "the layout misses a required edge")
        opened = sum(arc.kind == OPENING for arc in picked.values())
        need(self.max_roots is None or opened <= self.max_roots, "the layout opens too many roots")

        # climb lists each vertex after the one that it hangs on.
        load = {0: 0, **{v: self.points[v].cables for v in paths}}
        for v in reversed(paths):
            load[parent[v].tail] += load[v]
        edge_into = {arc.head: a // 2 for a, arc in picked.items() if arc.kind == TRENCH}
        if self.limits:
            name = {v: name for name, v in self.number.items()}
            self.limits.check_layout([(name[v], name.get(parent[v].tail), edge_into.get(v), load[v]) for v in paths])

        k, own = 0, Fraction(0)
        for v in paths:
            if v in edge_into:
                edge = self.edges[edge_into[v]]
                products = [(load[v], self.cable_cost, edge.cable), (1, self.trench_price(edge, load[v]), edge.trench)]
            else:
                products = [(1, Fraction(1), self.points[v].opening_cost)]
            for times, price, weight in products:
                # The model rounds down, but what a layout costs must be rounded up.
                k += times * self.rounded_up(price, weight)
                own += times * price * Fraction(weight)
        return k, own

    def end(self, arcs: Any, cost: Any, bound: Any, optimal: Any) -> None:
        self.end_with(self.proven(), arcs, cost, bound, optimal)

    def end_with(self, proven: int, arcs: Any, cost: Any, bound: Any, optimal: Any) -> None:
        need(integer(bound, "bound") <= proven, f"the bound {bound} is above the {proven} that the steps prove")
        k, own = self.layout_cost(arcs)
        upper = decimal(k / self.scale, ROUND_CEILING)
        matches = abs(amount(cost, "cost") * self.scale - k) * 10**6 <= k
        need(matches, f"the layout costs {upper} with each product rounded up, not {cost}")
        need(type(optimal) is bool, "optimal must be true or false")
        if bound >= k:
            status = "exact"
        elif (k - bound) * 10**9 <= k:
            status = "optimal"
        else:
            need(not optimal, "the layout is called optimal, but costs more than the bound")
            gap = (own - max(bound, 0) / self.scale) / own if own else 0
            status = f"gap {float(100 * gap):.3g}%"
        self.conclude(f"cost {decimal(own, ROUND_CEILING)}, bound {decimal(bound / self.scale, ROUND_FLOOR)}, {status}")

    def conclude(self, proven: str) -> None:
        prices = f"cable price {float(self.cable_cost)}, trench price {float(self.trench_cost)}"
        roots = "" if self.max_roots is None else f", max roots {self.max_roots}"
        self.verdict = f"{prices}{roots}: {proven}{self.spelled_options}"


STEPS: dict[str, tuple[Callable[..., None], str]] = {
    "thin": (Checker.thin, "distance threshold"),
    "dominate": (Checker.dominate, "node by remove"),
    "contract": (Checker.contract, "node vertices"),
    "bypass": (Checker.bypass, "node vertices"),
    "merge": (Checker.merge, "node pairs"),
    "reroute": (Checker.reroute, "node arcs paths"),
    "detach": (Checker.detach, "node vertices tops"),
    "split": (Checker.split, "node parts"),
    "branch": (Checker.branch, "node vertex arcs"),
    "multipliers": (Checker.multipliers, "vertex shift arcs values"),
    "potentials": (Checker.potentials, "vertex shift vertices values"),
    "bound": (Checker.bound, "node root_price value cutoff remove"),
    "price": (Checker.price, "distance root_price arcs floor value cutoff"),
    "share": (Checker.share, "node districts"),
    "gather": (Checker.gather, "node cutoff remove"),
    "close": (Checker.close, "node"),
    "limit": (Checker.limit, "exponent unit length_exponent loads shares"),
    "end": (Checker.end, "arcs cost bound optimal"),
}
SINCE_VERSION_2 = ("potentials", "price", "bypass", "merge", "reroute", "detach", "share", "gather", "limit")
STEP_NAMES = {*STEPS, "duals", "divide", "no_layout"}


def check(graph: Graph, path: str) -> str:
    """Returns what the proof proves, or raises Invalid."""
    with open(path, "rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if raw.peek(1)[:1] == b"\x1f" else raw
        number, name = 1, "header"
        try:
            checker = Checker(graph, parse(file.readline(MAX_LINE + 1)))
            while True:
                number, name = number + 1, "step"
                # Reading on after the end also makes gzip test its checksum.
                line = file.readline(MAX_LINE + 1)
                if not line:
                    name = "end"
                    need(checker.verdict, "missing, so the file is cut off")
                    return checker.verdict
                step = parse(line)
                need(type(step) is dict and len(step) == 1 and step.keys() <= STEP_NAMES, "not one known step")
                ((name, body),) = step.items()
                checker.step(name, body)
        except Invalid as error:
            problem = str(error)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            problem = "the gzip stream is cut off or damaged"
        except MemoryError:
            problem = "out of memory"
    raise Invalid(f"line {number}: {name}: {problem}")


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__, end="")
        return 0
    if not arguments or len(arguments) % 2:
        print(__doc__, end="", file=sys.stderr)
        return 2
    status = 0
    for table, proof in zip(arguments[::2], arguments[1::2]):
        culprit, failure = table, 2
        try:
            graph = read_graph(table)
            culprit, failure = proof, 1
            verdict = check(graph, proof)
        except Invalid as error:
            print(f"{culprit}: {error}", file=sys.stderr)
            status = max(status, failure)
        except OSError as error:
            print(f"{culprit}: {error.strerror}", file=sys.stderr)
            status = 2
        except ModuleNotFoundError as error:
            if error.name not in SIBLINGS:
                raise
            print(f"{culprit}: to check limits, put {error.name}.py in the folder of {__file__}", file=sys.stderr)
            status = 2
        else:
            # A name that the output's encoding lacks must not make a proof that holds look as if it failed.
            encoding = sys.stdout.encoding or "utf-8"
            print(f"{proof}: {verdict.encode(encoding, 'backslashreplace').decode(encoding)}")
    return status


if __name__ == "__main__":
    # The siblings import this file. A second copy of it would have an Invalid of its own, which nothing here catches.
    sys.modules["check_certificate"] = sys.modules[__name__]
    # Python leaves this folder off the path if it runs with -I or -P.
    sys.path.append(os.path.dirname(os.path.realpath(__file__)))
    sys.exit(main(sys.argv[1:]))
