"""The steps that prove a bound: by multipliers, by potentials, or by districts."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple

from .dead_ends import DeadEnds
from .nodes import (
    OPENING,
    TRENCH,
    UNUSED,
    Arc,
    District,
    Node,
    arborescence,
    distances,
    first_bound,
    select,
    total_bound,
    tree_bound,
    ways,
)
from .values import FAR, MAX_COST, MAX_INTEGER, Invalid, array, id_set, integer, integers, members, need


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


class Bounds(DeadEnds):
    """Each step that is named in certificate.md is the method of its name."""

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
        optional = node.optional()
        d = distances(out, 1, {}, out) if p or optional else {}
        cables = []  # Each f(k, k).
        longer = {}  # For a lost arc into a terminal, how much more its cable costs if it ends with that arc.
        for k in node.terminals():
            # One terminal at a time, since potentials stand for far more multipliers than the file holds.
            row = multipliers_from(node, node.q[k], p[k], d) if k in p else w.get(k, {})
            need(row.keys() <= c.keys(), f"vertex {k} has multipliers on an arc that the node does not have")
            for a, refund in row.items():
                if arcs[a].kind != UNUSED:
                    c[a] -= refund
            last = {a: arc for a, arc in node.into[k].items() if a in lost and arc.kind != UNUSED}
            f = distances(out, node.q[k], row, [k, *(arc.tail for arc in last.values())])
            if k in optional:
                # Its unused arc is one more way for its cables, which are charged what that arc is refunded.
                toll = p[k].get(k, 0) if k in p else row.get(optional[k], 0)
                refund = min(MAX_COST, node.q[k] * d[k] + toll)
                c[optional[k]] -= refund
                f[k] = min(f[k], refund)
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
        c = {a: refunded_cost(arc, 0) + price if arc.kind == OPENING else arc.t for a, arc in node.arcs().items()}
        cables = {k: node.q[k] * d[k] + p.get(k, {}).get(k, 0) for k in node.terminals()}
        for k, a in node.optional().items():
            # A terminal that is left out has no cables to pay for, so its unused arc gives their cost back.
            cables[k] = min(MAX_COST, cables[k])
            c[a] -= cables[k]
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
        low = node.constant + payments + sum(cables.values()) - price * (node.limit or 0)
        need(value <= self.up(low), f"the value {value} is above the {self.up(low)} that the potentials prove")
        for j in into:
            holds = cutoff <= self.up(low + c[-j])
            need(holds, f"the stand-in of vertex {j} may be in a solution below the cutoff")
        self.records[0].best, self.records[0].ceiling = value, cutoff

    def share(self, index: Any, districts: Any) -> None:
        node = self.node(index)
        need(not node.optional(), "the node has an optional terminal")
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

    def proven(self) -> int:
        """The bound when the first section ends, or 0 if that is more."""
        need(not self.shared, f"node {min(self.shared, default=0)} still waits for a gather")
        return max(tree_bound(self.records, self.open), 0)
