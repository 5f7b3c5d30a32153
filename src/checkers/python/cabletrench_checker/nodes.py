"""Nodes, and the shortest paths and arborescences in them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import Any, NamedTuple

from .values import FAR, Invalid, id_set, integer, need

TRENCH, OPENING, UNUSED = range(3)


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

    def unused(self) -> dict[int, int]:
        """The id of each vertex's unused arc, if it has one."""
        return {v: a for v, table in self.into.items() for a, arc in table.items() if arc.kind == UNUSED}

    def optional(self) -> dict[int, int]:
        """The terminals that may be left out, each with the id of its unused arc."""
        return {v: a for v, a in self.unused().items() if self.q[v] > 0 or self.into[v][a].t != 0}

    def terminals(self) -> set[int]:
        return (self.into.keys() - self.unused().keys()) | self.optional().keys()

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
