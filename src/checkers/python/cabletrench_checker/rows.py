"""One `duals` step and its rows. Written from certificate-limits.md alone, whose symbols it uses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from .choices import FINE, Choice, Model, Node
from .nodes import OPENING, TRENCH, UNUSED, Arc
from .values import FAR, MAX_COST, MAX_INTEGER, array, id_set, integer, integers, need

MAX_STRING = 10_000


@dataclass
class Priced:
    """A choice within one `duals` step, whose rows change its s and t."""

    choice: Choice
    id: int
    arc: Arc
    s: int
    t: int

    def reduced_cost(self) -> int:
        return self.t + min(self.choice.lo * self.s, self.choice.hi * self.s)


def fine_up(product: int) -> int:
    return -(-product >> FINE)


def fields(value: Any, count: int) -> list[Any]:
    need(type(value) is list and len(value) == count, f"the row must be a list of {count}")
    return list(value)


class Duals:
    """One `duals` step. Each row's method checks its conditions, takes y times its terms off, and adds to L."""

    def __init__(self, model: Model, node: Node, flow: Any) -> None:
        self.model, self.node = model, node
        pi = [0, *integers(flow, "flow", -MAX_INTEGER)]
        need(len(pi) == len(model.q) + 1, f"flow must have {len(model.q)} entries")
        self.low = sum(pi[v] * cables for v, cables in model.q.items())
        self.on_arc: dict[int, list[Priced]] = {}
        self.into: dict[int, list[Priced]] = {v: [] for v in model.q}
        self.out: dict[int, list[Priced]] = {v: [] for v in (0, *model.q)}
        for a, choices in node.choices.items():
            arc = model.arcs[a]
            s = arc.s - (pi[arc.head] - pi[arc.tail])
            self.on_arc[a] = priced = [Priced(choice, a, arc, s, choice.t) for choice in choices]
            self.into[arc.head] += priced
            self.out[arc.tail] += priced
        self.share_t = {k: dict.fromkeys(roots, 0) for k, roots in node.shares.items()}
        self.z = dict.fromkeys(model.q, 0)

    def vertex(self, value: Any) -> int:
        return integer(value, "a vertex", 1, len(self.model.q))

    def vertices(self, value: Any) -> list[int]:
        return [self.vertex(v) for v in id_set(value, "a set of vertices")]

    def root(self, value: Any) -> int:
        v = self.vertex(value)
        need(v in self.model.opening, f"vertex {v} is not a root")
        return v

    def sender(self, value: Any) -> int:
        k = self.vertex(value)
        need(self.model.q[k] > 0, f"vertex {k} has no cables")
        return k

    def sharer(self, value: Any) -> int:
        k = self.vertex(value)
        need(k in self.share_t, f"vertex {k} has no shares")
        return k

    def brancher(self, value: Any) -> tuple[int, int]:
        """The vertex, and its max_branches."""
        v = self.vertex(value)
        need(v in self.model.max_branches, f"vertex {v} has no max_branches")
        return v, self.model.max_branches[v]

    def trench(self, value: Any) -> Arc:
        need(integer(value, "an arc", 0) in self.model.trenches, f"arc {value} is not a trench arc")
        return self.model.trenches[value]

    def on(self, arcs: Iterable[int]) -> Iterator[Priced]:
        return (priced for a in arcs for priced in self.on_arc.get(a, ()))

    def entering(self, inside: set[int]) -> Iterator[Priced]:
        return (priced for v in inside for priced in self.into[v] if priced.arc.tail not in inside)

    def charge(self, choices: Iterable[Priced], product: int) -> None:
        for priced in choices:
            priced.t -= product

    def charge_unused(self, k: int, product: int) -> None:
        """A terminal that is left out needs no way in, so its unused arc must meet the row alone."""
        if k in self.model.unused:
            self.charge(self.on([self.model.unused[k]]), product)

    def charge_share(self, k: int, v: int, product: int) -> None:
        # A share that the node lacks is in none of its solutions, so it has no term.
        if v in self.share_t[k]:
            self.share_t[k][v] -= product

    def add(self, entry: Any) -> None:
        need(type(entry) is list and len(entry) == 2, "each of rows must be [y, row]")
        y, row = integer(entry[0], "y", 0), entry[1]
        if type(row) is str and row in PLAIN_ROWS:
            PLAIN_ROWS[row](self, y)
        else:
            need(type(row) is dict and len(row) == 1 and row.keys() <= ROWS.keys(), "not one known row")
            ((name, body),) = row.items()
            version = self.model.checker.version
            if version < 3:
                need(name not in ROWS_SINCE_VERSION_3, f"version {version} has no row {name}")
            ROWS[name](self, y, body)

    def required(self, y: int, body: Any) -> None:
        edges = self.model.checker.edges
        need(integer(body, "an edge", 0) < len(edges) and edges[body].required, f"edge {body} is not required")
        self.charge(self.on((2 * body, 2 * body + 1)), y)
        self.low += y

    def feeders(self, y: int, body: Any) -> None:
        v = self.vertex(body)
        need(v in self.model.max_feeders, f"vertex {v} has no max_feeders")
        self.charge(self.out[v], -y)
        self.low -= y * self.model.max_feeders[v]

    def roots(self, y: int) -> None:
        most = self.model.checker.max_roots
        need(most is not None, "max_roots is not set")
        self.charge(self.on(self.model.opening.values()), -y)
        self.low -= y * (most or 0)

    def decision(self, y: int, body: Any) -> None:
        need(integer(body, "a decision", 0) < len(self.node.decisions), f"the node has no decision {body}")
        arcs, least, term, side = self.node.decisions[body]
        self.charge((priced for priced in self.on(arcs) if priced.choice.lo >= least), y * term)
        self.low += y * side

    def load(self, y: int, body: Any) -> None:
        vertices, *numbers = fields(body, 4)
        self.rounded(y, set(self.vertices(vertices)), numbers, lambda load: load)

    def weighed(self, y: int, body: Any) -> None:
        weights, vertices, *numbers = fields(body, 5)
        inside = set(self.vertices(vertices))
        need(inside.isdisjoint(self.model.opening), "the set holds a root")
        self.rounded(y, inside, numbers, self.model.measure(weights).__getitem__)

    def rounded(self, y: int, inside: set[int], numbers: list[Any], m: Callable[[int], int]) -> None:
        """What enters the set less what leaves it is its own, in the measure m and rounded by g."""
        a, b, c = integers(numbers, "a, b and c", 1, 2**16)
        need(a < b and c < b, "a and c must be less than b")

        def g(x: int) -> int:
            return c * (a * x // b) + min(c, a * x % b)

        for priced in self.entering(inside):
            priced.t -= y * g(m(priced.choice.hi))
        for v in inside:
            for priced in self.out[v]:
                if priced.arc.head not in inside:
                    priced.t -= y * g(-m(priced.choice.lo))
        self.low += y * g(sum(m(self.model.q[v]) for v in inside))

    def balance(self, y: int, body: Any) -> None:
        weights, vertex, positive = fields(body, 3)
        m, v = self.model.measure(weights), self.vertex(vertex)
        need(v not in self.model.opening, f"vertex {v} is a root")
        need(type(positive) is bool, "positive must be true or false")
        signed = y if positive else -y
        # An unused arc counts too, as it brings the vertex's own cables.
        for priced in self.into[v]:
            priced.t -= signed * m[priced.choice.hi]
        for priced in self.out[v]:
            priced.t += signed * m[priced.choice.lo]
        self.low += signed * m[self.model.q[v]]

    def branches(self, y: int, body: Any) -> None:
        v, most = self.brancher(body)
        self.charge(self.out[v], -y)
        self.low -= y * most

    def onward(self, y: int, body: Any) -> None:
        vertex, *numbers = fields(body, 3)
        v, most = self.brancher(vertex)
        a, b = integers(numbers, "a and b", 0, 2**32 - 1)
        need(a < b, "a must be less than b")

        def h(x: int) -> int:
            return min(max(x, a), b) - a

        for priced in self.out[v]:
            priced.t += y * h(priced.choice.lo)
        # Each arc into v carries at least q(v). An unused arc carries no more, and H(0) is 0.
        for priced in self.into[v]:
            k, rest = divmod(priced.choice.hi - self.model.q[v], b)
            priced.t -= y * (most * h(b) if k >= most else k * h(b) + h(rest))

    def across(self, y: int, body: Any) -> None:
        edge, vertex, listed = fields(body, 3)
        checker, limits = self.model.checker, self.model.limits
        need(limits.no_crossings, "no_crossings is not set")
        last = len(checker.edges) - 1
        e, string = integer(edge, "an edge", 0, last), integers(listed, "the edges", 0, last)
        need(len(string) <= MAX_STRING, "the string has over 10,000 edges")
        limits.strings.need_across(e, self.model.name[self.vertex(vertex)], string)
        self.charge(self.on(a for f in (e, *string) for a in (2 * f, 2 * f + 1)), -y)
        self.low -= y * len(string)

    def feed(self, y: int, body: Any) -> None:
        a, d = fields(body, 2)
        arc = self.trench(a)
        before = integer(d, "d", 0) + self.model.q[arc.tail]
        self.charge((priced for priced in self.on([a]) if priced.choice.lo >= d), -y)
        for priced in self.into[arc.tail]:
            if priced.arc.kind != UNUSED and priced.arc.tail != arc.head and priced.choice.hi >= before:
                priced.t -= y

    def entry(self, y: int, body: Any) -> None:
        vertices, k = fields(body, 2)
        inside = set(self.vertices(vertices))
        if k is None:
            need(inside & self.model.checker.needed, "the set holds no needed vertex")
            self.charge((priced for priced in self.entering(inside) if priced.arc.kind != UNUSED), y)
        else:
            if self.vertex(k) not in self.model.checker.optional:
                self.sender(k)
            need(k in inside, f"the set does not hold vertex {k}")
            self.charge_unused(k, y)
            barred, by_shares = self.model.barred(k), k in self.share_t
            kinds = (TRENCH,) if by_shares else (TRENCH, OPENING)
            for priced in self.entering(inside):
                if priced.arc.kind in kinds and priced.id not in barred:
                    priced.t -= y
            if by_shares:
                for v in inside:
                    self.charge_share(k, v, y)
        self.low += y

    def clique(self, y: int, body: Any) -> None:
        arcs = {a: self.trench(a) for a in id_set(body, "a clique")}
        for (a, first), (b, second) in combinations(arcs.items(), 2):
            if first.head != second.head and (first.tail, first.head) != (second.head, second.tail):
                need(self.model.limits.cross(a // 2, b // 2), f"arcs {a} and {b} may both be in a layout")
        self.charge(self.on(arcs), -y)
        self.low -= y

    def overlong(self, y: int, body: Any) -> None:
        arcs = [self.trench(a) for a in array(body, "a path")]
        need(arcs and len(set(body)) == len(arcs), "the path is empty or repeats an arc")
        need(all(a.head == b.tail for a, b in zip(arcs, arcs[1:])), "the path is broken")
        k = arcs[-1].head
        need(k in self.model.room, f"vertex {k} has no reach")
        need(sum(self.model.r[a] for a in body) > self.model.room[k], f"the path is within the reach of vertex {k}")
        self.charge(self.on(body), -y)
        self.low += y * (1 - len(arcs))

    def shares(self, y: int, body: Any) -> None:
        need(self.model.with_shares, "there are no shares")
        v = self.root(body)
        for priced in self.on([self.model.opening[v]]):
            priced.s -= y
        for k in self.share_t:
            self.charge_share(k, v, -y * self.model.q[k])

    def opened(self, y: int, body: Any) -> None:
        sharer, root = fields(body, 2)
        k, v = self.sharer(sharer), self.root(root)
        self.charge(self.on([self.model.opening[v]]), y)
        self.charge_share(k, v, -y)

    def path(self, y: int, body: Any) -> None:
        k, vertices, heights, by_shares = fields(body, 4)
        barred = self.model.barred(self.sender(k))
        inside, values = self.vertices(vertices), integers(heights, "heights", 0, MAX_COST)
        need(len(inside) == len(values), "the set and heights differ in length")
        need(type(by_shares) is bool, "by_shares must be true or false")
        p = dict(zip(inside, values))
        kinds = (TRENCH,) if by_shares else (TRENCH, OPENING)
        # No detour is negative, so an arc into a vertex without a height has no term.
        for j, height in p.items():
            for priced in self.into[j]:
                if priced.arc.kind in kinds and priced.id not in barred:
                    priced.t -= fine_up(y * max(0, height - p.get(priced.arc.tail, 0) - self.model.r[priced.id]))
        if by_shares:
            # A root's opening arc has no detour, so its term is the root's height.
            for v in self.share_t[self.sharer(k)]:
                self.charge_share(k, v, fine_up(y * p.get(v, 0)))
        self.charge_unused(k, fine_up(y * p.get(k, 0)))
        self.z[k] -= y
        self.low += y * p.get(k, 0) >> FINE

    def detours(self, y: int) -> None:
        for priced in self.on(self.model.trenches):
            priced.s -= fine_up(y * self.model.r[priced.id])
        for k, cables in self.model.q.items():
            self.z[k] += y * cables

    def finish(self, cutoff: int) -> tuple[int, Node]:
        """up(L), and what is left of the node."""
        room, up = self.model.room, self.model.checker.up
        for k, z in self.z.items():
            need(z >= 0 or k in room, f"vertex {k} has no reach, but a negative price of detour")
        if not all(self.into.values()) or not all(self.share_t.values()) or min(room.values(), default=0) < 0:
            return FAR, Node({}, {k: [] for k in self.share_t}, self.node.decisions)
        least = {v: min(map(Priced.reduced_cost, choices)) for v, choices in self.into.items()}
        least_share = {k: min(t.values()) for k, t in self.share_t.items()}
        low = self.low + sum(least.values()) + sum(least_share.values())
        low += sum(min(0, self.z[k]) * room[k] >> FINE for k in room)
        choices: dict[int, list[Choice]] = {}
        for priced in self.on(self.on_arc):
            if up(low + priced.reduced_cost() - least[priced.arc.head]) < cutoff:
                choices.setdefault(priced.id, []).append(priced.choice)
        shares = {k: [v for v in t if up(low + t[v] - least_share[k]) < cutoff] for k, t in self.share_t.items()}
        return up(low), Node(choices, shares, self.node.decisions)


PLAIN_ROWS: dict[str, Callable[[Duals, int], None]] = {"roots": Duals.roots, "detours": Duals.detours}
ROWS: dict[str, Callable[[Duals, int, Any], None]] = {
    "required": Duals.required,
    "feeders": Duals.feeders,
    "decision": Duals.decision,
    "load": Duals.load,
    "weighed": Duals.weighed,
    "balance": Duals.balance,
    "branches": Duals.branches,
    "onward": Duals.onward,
    "across": Duals.across,
    "feed": Duals.feed,
    "entry": Duals.entry,
    "clique": Duals.clique,
    "overlong": Duals.overlong,
    "shares": Duals.shares,
    "opened": Duals.opened,
    "path": Duals.path,
}
ROWS_SINCE_VERSION_3 = ("weighed", "balance", "branches", "onward", "across")
