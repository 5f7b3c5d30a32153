"""The steps that make a node smaller, or divide it, with no bound."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .nodes import OPENING, TRENCH, UNUSED, Arc, Node, Rewiring, climb, distances, select
from .tree import ProofTree
from .values import MAX_CABLES, MAX_COST, array, integer, integers, need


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


class Reductions(ProofTree):
    """Each public method is the step of its name."""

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
                holds = other.t + node.q[arc.head] * other.s <= arc.t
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
        node.constant += sum(listed[v].t for v in retired)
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
        wiring, optional = Rewiring(node), node.optional()
        for v in map(node.vertex, array(vertices, "vertices")):
            real = {a: arc for a, arc in node.into[v].items() if arc.kind != UNUSED}
            out = wiring.out[v]
            need(len(real) < len(node.into[v]), f"vertex {v} has no unused arc")
            need(v not in optional, f"vertex {v} is an optional terminal")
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
        # A path would connect these, and their cables might cost more than they earn, unless all cables are free.
        costly = set()
        if any(arc.s for arc in node.arcs().values()):
            costly = {v for v in node.optional() if node.q[v] > 0}
        for (a, arc), path in zip(lost.items(), paths):
            at, s, t = arc.tail, 0, 0
            for b in integers(path, "a path", 0):
                need(b in trenches and b not in lost, f"arc {b} is not available for a path")
                need(trenches[b].tail == at, f"the path of arc {a} is broken at arc {b}")
                at, s, t = trenches[b].head, s + trenches[b].s, t + trenches[b].t
                need(at not in refunded, f"the path of arc {a} enters vertex {at}, as does an arc with t < 0")
                harmless = at not in costly or at in (arc.tail, arc.head)
                need(harmless, f"the path of arc {a} enters vertex {at}, an optional terminal with cables")
            need(at == arc.head, f"the path of arc {a} does not end at its head")
            need(s <= arc.s and t <= arc.t, f"the path of arc {a} is longer or dearer than the arc")
        node.lose(lost)

    def detach(self, index: Any, vertices: Any, tops: Any) -> None:
        node = self.node(index)
        listed, above = ([node.vertex(v) for v in array(value, "vertices and tops")] for value in (vertices, tops))
        need(len(listed) == len(above), "vertices and tops differ in length")
        need(len(set(listed)) == len(listed), "vertices repeats a vertex")
        need(node.optional().keys().isdisjoint(listed), "a listed vertex is an optional terminal")
        top = {**dict.fromkeys((0, *node.into), 0), **dict(zip(listed, above))}
        q, connected = dict(node.q), node.into.keys() - node.unused().keys()
        # climb refuses a cycle, and lists each vertex after its top.
        for v in reversed(climb({v: Arc(top[v], v, TRENCH, 0, 0) for v in listed})):
            q[top[v]] += q[v]
            if v in connected:
                connected.add(top[v])
        need(sum(q.values()) <= MAX_CABLES, "the node would have more than 2^42 cables")
        into: dict[int, dict[int, Arc]] = {j: {} for j in node.into}
        for a, arc in node.arcs().items():
            i, j = arc.tail, arc.head
            if arc.kind == UNUSED:
                if j not in connected:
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
