"""The model of a problem in whole numbers, and the tree of nodes that a proof makes of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from .limits import Limits
from .loads import Loads
from .nodes import OPENING, TRENCH, UNUSED, Arc, District, Node, Record
from .options import DEFAULTS, OPTIONAL, OPTIONS_SINCE_VERSION_3, check_revenues, refuse_contradictions, spell_options
from .table import Edge, Graph
from .values import MAX_COST, MAX_HELD, MAX_NODES, Invalid, amount, array, integer, integers, members, need, thousandths


class ProofTree:
    """Builds node 0 from the header, and keeps the nodes that the steps open and close."""

    def __init__(self, graph: Graph, header: Any) -> None:
        form, version, options, names, m, exponent, unit, penalty = members(
            header, "format version options vertices edges exponent unit penalty"
        )
        known = form == "cabletrench-certificate" and type(version) is int and version in (1, 2, 3)
        need(known, "unknown format or version")
        self.version = version
        need(type(options) is dict and "max_roots" in options, "options must be an object with max_roots")
        self.cable_cost = self.given_cable_cost = amount(options.get("cable_cost"), "cable_cost")
        self.trench_cost = amount(options.get("trench_cost"), "trench_cost")
        self.max_roots = None if options["max_roots"] is None else integer(options["max_roots"], "max_roots", 0)
        for member in options:
            # The verdict could not say how an unknown option narrows the problem.
            known = member in ("cable_cost", "trench_cost", "limits", *DEFAULTS, *OPTIONAL)
            need(known, f"the option {member[:40]!r} is unknown")
            need(version >= 3 or member not in OPTIONS_SINCE_VERSION_3, f"version {version} has no option {member}")
        self.drop_cost = amount(options["drop_cost"], "drop_cost") if "drop_cost" in options else self.trench_cost
        options = {**DEFAULTS, **options}
        loads = Loads(options["load_step"]) if "load_step" in options else None
        if loads:
            graph, self.cable_cost = loads.counted(graph), loads.cable_cost(self.cable_cost)
        need(not graph.in_thousandths, "the table has the column load, so the proof needs a load_step")
        if "load" in options:
            # Otherwise the verdict would name a load, though the proof counts cables.
            need(loads, "the proof has the option load, so it needs a load_step")
            thousandths(amount(options["load"], "load"), "load")
        need(loads or "ratings" not in options, "the proof has the option ratings, so it needs a load_step")
        check_revenues(options, graph)
        self.limits: Limits | None = None
        if graph.limits or "limits" in options:
            given = options.get("limits", {})
            self.limits = Limits(graph, given, loads)
            for member in ("size_costs", "max_branches"):
                need(version >= 3 or member not in given, f"version {version} has no option {member}")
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
        self.needed = {v for v, point in self.points.items() if point.role == "terminal" and point.revenue is None}
        self.needed.update(number[name] for edge in self.edges if edge.required for name in edge.ends)
        self.optional = {v for v, point in self.points.items() if point.revenue is not None} - self.needed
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
                into[v][2 * m + 2 * (v - 1) + 1] = self.unused_arc(v)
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
        self.add(node)

    def set_scale(self, exponent: Any, unit: Any) -> None:
        self.scale = Fraction(2) ** integer(exponent, "exponent", -1000, 1000)
        self.unit = integer(unit, "unit", 1, MAX_COST)

    def trench_price(self, edge: Edge, cables: int) -> Fraction:
        prices = self.drop_prices if edge.drop else self.trench_prices
        return prices[self.limits.sizes.place(cables) if self.limits else 0]

    def size_cost(self, edge: Edge, cables: int) -> Fraction:
        return self.limits.size_cost(cables) if self.limits and not edge.ducted else Fraction(0)

    def sized_t(self, edge: Edge, cables: int) -> int:
        """The t for so many cables, which only the sections after a `limit` use."""
        trench = self.whole(self.trench_price(edge, cables), edge.trench)
        return trench + self.whole(self.size_cost(edge, cables), edge.cable)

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

    def unused_arc(self, v: int) -> Arc:
        """To leave a vertex out costs its revenue."""
        return Arc(0, v, UNUSED, 0, self.whole(Fraction(1), self.points[v].revenue or 0.0))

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

    def close(self, index: Any) -> None:
        self.node(index, even_in_district=True)
        del self.open[index]
        self.held -= self.records[index].size
