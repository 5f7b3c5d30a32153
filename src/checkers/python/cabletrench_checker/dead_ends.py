"""The steps that settle dead ends. Written from certificate-revenues.md alone, whose terms it uses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .nodes import TRENCH, UNUSED, Arc, Node, Rewiring, climb, distances
from .reductions import Reductions, plain
from .values import MAX_COST, array, id_set, integers, need


@dataclass
class Twig:
    """A vertex that a `prune` step lists."""

    trench_id: int
    trench: Arc
    unused_id: int
    unused: Arc
    foot: int = 0
    depth: int = 0
    top: int = 0
    # These two include its merged children.
    gain: int = 0
    cables: int = 0

    def ratio(self) -> tuple[int, int]:
        """The price of a cable to the foot at which it stops paying. With no cables, that is infinite."""
        return (self.gain, self.cables) if self.gain > 0 else (0, 1)

    def ratio_at_most(self, other: Twig) -> bool:
        (a, b), (c, d) = self.ratio(), other.ratio()
        return a * d <= c * b


def read_twigs(node: Node, vertices: Any) -> dict[int, Twig]:
    """In the order of the list, in which each comes before its parent."""
    out = node.real_arcs_out()
    twigs: dict[int, Twig] = {}
    for v in map(node.vertex, array(vertices, "vertices")):
        need(v not in twigs, "vertices repeats a vertex")
        arcs = sorted(node.into[v].items(), key=lambda item: item[1].kind)
        fits = [arc.kind for _, arc in arcs] == [TRENCH, UNUSED] and plain(arcs[0][1])
        need(fits, f"vertex {v} must have two arcs in: an unused arc, and a trench arc with t >= 0")
        need(all(j in twigs for _, j, _ in out[v]), f"an arc leaves vertex {v} for one that is not listed earlier")
        twigs[v] = Twig(*arcs[0], *arcs[1])
    return twigs


def measure_twigs(node: Node, twigs: dict[int, Twig], merged: set[int]) -> None:
    """Fills in the foot, depth, top, gain and cables of each."""
    # climb lists each vertex after its parent.
    for v, (foot, depth) in climb({v: twig.trench for v, twig in twigs.items()}).items():
        twig = twigs[v]
        need(depth <= MAX_COST, f"the depth of vertex {v} is above 2^57")
        need(v not in merged or twig.trench.tail in twigs, f"vertex {v} is merged, but its parent is not listed")
        twig.foot, twig.depth = foot, depth
        twig.top = twigs[twig.trench.tail].top if v in merged else v
    for v, twig in twigs.items():
        twig.gain += twig.unused.t - twig.trench.t - node.q[v] * twig.depth
        twig.cables += node.q[v]
        if v in merged:
            twigs[twig.trench.tail].gain += twig.gain
            twigs[twig.trench.tail].cables += twig.cables


def check_groups(twigs: dict[int, Twig]) -> None:
    """Some best solution must take each group whole or not at all."""
    for v, twig in twigs.items():
        if twig.top != v:
            pays = twig.gain > 0 and twigs[twig.top].ratio_at_most(twig)
            need(pays, f"vertex {v} is merged, but may not pay while its top does")
        elif twig.trench.tail in twigs:
            above = twigs[twigs[twig.trench.tail].top]
            need(twig.ratio_at_most(above), f"vertex {v} is not merged, but may pay for the group above it")


def merge_groups(node: Node, twigs: dict[int, Twig]) -> None:
    wiring = Rewiring(node)
    revenue = {v: twig.unused.t for v, twig in twigs.items() if twig.top == v}
    # Children come first, so the arcs that still leave a merged vertex lead to other groups.
    for v, twig in twigs.items():
        if twig.top == v:
            continue
        offset = twig.depth - twigs[twig.top].depth
        c = twig.trench.t + node.q[v] * offset
        # Every solution is charged c. One that leaves the group out gets it back on the top's unused arc.
        node.constant += c
        revenue[twig.top] += twig.unused.t - c
        node.q[twig.top] += node.q[v]
        wiring.replace(v, {a: arc._replace(tail=twig.top, s=arc.s + offset) for a, arc in wiring.out[v].items()})
    for v, t in revenue.items():
        need(t <= MAX_COST, f"the revenue of the group of vertex {v} is above 2^57")
        node.into[v] = {**node.into[v], twigs[v].unused_id: twigs[v].unused._replace(t=t)}


class DeadEnds(Reductions):
    """Each method is the step of its name."""

    def orient(self, index: Any, arcs: Any) -> None:
        node = self.node(index)
        available = node.arcs()
        for a in integers(arcs, "arcs", 0):
            need(a in available, f"arc {a} is not available for arcs")
            arc = available.pop(a)
            need(arc.tail != 0, f"arc {a} leaves vertex 0")
            tails = {other.tail for other in node.into[arc.tail].values() if other.kind != UNUSED}
            need(tails <= {arc.head}, f"the tail of arc {a} can be reached without its head")
            node.lose({a: arc})

    def prune(self, index: Any, vertices: Any, merged: Any, dropped: Any) -> None:
        node = self.node(index)
        twigs = read_twigs(node, vertices)
        to_merge, to_drop = set(id_set(merged, "merged")), set(id_set(dropped, "dropped"))
        need(twigs.keys() >= to_merge | to_drop, "a merged or dropped vertex is not listed")
        need(to_merge.isdisjoint(to_drop), "a vertex is both merged and dropped")
        measure_twigs(node, twigs, to_merge)
        check_groups(twigs)
        d = distances(node.real_arcs_out(), 1, {}, (twigs[v].foot for v in to_drop))
        for v in to_drop:
            need(twigs[v].gain <= twigs[v].cables * d[twigs[v].foot], f"vertex {v} is dropped, but may pay")
        merge_groups(node, twigs)
        node.lose({twigs[v].trench_id: twigs[v].trench for v in to_drop})
