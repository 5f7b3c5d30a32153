"""Checking a whole proof: its steps in turn, then its layout and its claim."""

from __future__ import annotations

import gzip
import math
import zlib
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from .bounds import Bounds
from .duals import DualsSection
from .nodes import OPENING, TRENCH, Arc, climb, select
from .sections import LIMIT_MEMBERS, Section
from .table import Graph
from .values import MAX_INTEGER, MAX_LINE, Invalid, amount, decimal, id_set, integer, members, need, parse


class Checker(Bounds):
    """Takes one step at a time."""

    def __init__(self, graph: Graph, header: Any) -> None:
        super().__init__(graph, header)
        self.section: Section[Any] | None = None  # The one that the last `limit` began.
        self.verdict = ""

    def step(self, name: str, body: Any) -> None:
        need(not self.verdict, "nothing may follow the end")
        need(self.version >= 2 or name not in SINCE_VERSION_2, "version 1 has no such step")
        need(self.version >= 3 or name not in ("orient", "prune"), f"version {self.version} has no such step")
        if self.section:
            self.section.step(name, body)
            return
        need(name in STEPS, "allowed only after a limit step")
        if name not in ("multipliers", "potentials", "bound"):
            need(not self.w, "multipliers must be followed by a bound")
            need(not self.p or name == "price", "potentials must be followed by a bound or a price")
        method, names = STEPS[name]
        method(self, *members(body, names))

    def limit(self, *settings: Any) -> None:
        self.begin_section(self.proven(), *settings)

    def begin_section(self, b: int, exponent: Any, unit: Any, *settings: Any) -> None:
        known = min(b, MAX_INTEGER) / self.scale
        self.set_scale(exponent, unit)
        self.penalty = 0
        self.section = DualsSection(self, math.floor(known * self.scale), *settings)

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
            if self.limits.no_crossings and self.version >= 3:
                self.limits.strings.check_layout(edge_into.values())

        k, own = 0, Fraction(0)
        for v in paths:
            if v in edge_into:
                edge = self.edges[edge_into[v]]
                products = [
                    (load[v], self.cable_cost, edge.cable),
                    (1, self.trench_price(edge, load[v]), edge.trench),
                    (1, self.size_cost(edge, load[v]), edge.cable),
                ]
            else:
                products = [(1, Fraction(1), self.points[v].opening_cost)]
            for times, price, weight in products:
                # The model rounds down, but what a layout costs must be rounded up.
                k += times * self.rounded_up(price, weight)
                own += times * price * Fraction(weight)
        for v in self.optional - parent.keys():
            revenue = self.points[v].revenue or 0.0
            k += self.rounded_up(Fraction(1), revenue)
            own += Fraction(revenue)
        return k, own

    def end(self, arcs: Any, cost: Any, bound: Any, optimal: Any) -> None:
        self.end_with(self.proven(), arcs, cost, bound, optimal)

    def end_with(self, proven: int, arcs: Any, cost: Any, bound: Any, optimal: Any) -> None:
        need(integer(bound, "bound") <= proven, f"the bound {bound} is above the {proven} that the steps prove")
        k, own = self.layout_cost(arcs)
        upper = decimal(k / self.scale, ROUND_CEILING)
        matches = any(abs(amount(cost, "cost") - true) * 10**6 <= true for true in (k / self.scale, own))
        need(matches, f"the layout costs {upper} with each product rounded up, not {cost}")
        need(type(optimal) is bool, "optimal must be true or false")
        # No sound step gets here, so this guards against a fault in the rules themselves.
        need(bound <= k, "the bound passes the cost of its own layout")
        if bound == k:
            status = "exact"
        elif (k - bound) * 10**9 <= k:
            status = "optimal"
        else:
            need(not optimal, "the layout is called optimal, but costs more than the bound")
            gap = (own - max(bound, 0) / self.scale) / own if own else 0
            status = f"gap {float(100 * gap):.3g}%"
        self.conclude(f"cost {decimal(own, ROUND_CEILING)}, bound {decimal(bound / self.scale, ROUND_FLOOR)}, {status}")

    def conclude(self, proven: str) -> None:
        prices = f"cable price {float(self.given_cable_cost)}, trench price {float(self.trench_cost)}"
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
    "orient": (Checker.orient, "node arcs"),
    "prune": (Checker.prune, "node vertices merged dropped"),
    "split": (Checker.split, "node parts"),
    "branch": (Checker.branch, "node vertex arcs"),
    "multipliers": (Checker.multipliers, "vertex shift arcs values"),
    "potentials": (Checker.potentials, "vertex shift vertices values"),
    "bound": (Checker.bound, "node root_price value cutoff remove"),
    "price": (Checker.price, "distance root_price arcs floor value cutoff"),
    "share": (Checker.share, "node districts"),
    "gather": (Checker.gather, "node cutoff remove"),
    "close": (Checker.close, "node"),
    "limit": (Checker.limit, LIMIT_MEMBERS),
    "end": (Checker.end, "arcs cost bound optimal"),
}
SINCE_VERSION_2 = ("potentials", "price", "bypass", "merge", "reroute", "detach", "share", "gather", "limit")
STEP_NAMES = {*STEPS, "duals", "divide", "blocks", "draws", "carry", "no_layout"}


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
