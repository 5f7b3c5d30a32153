"""Strings of edges that cross a trench together. Written from certificate-limits.md alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache

from .crossings import Route, neighbours, refined, segments, side, turn
from .table import Edge
from .values import need

LEFT, ALONG, RIGHT = 1, 0, -1


def meeting(route: Route, other: Route) -> int | None:
    """The side to which `other` leaves the route from its own start, or ALONG, or None if it does not meet it."""
    start, ends = other[0], (route[0], route[-1])
    if start in ends or not any(min(a, b) <= start <= max(a, b) and turn(a, b, start) == 0 for a, b in segments(route)):
        return None
    p = refined(route, other)
    i = p.index(start)
    for t in refined(other, route)[1:]:
        if t not in (p[i + 1], p[i - 1]):
            return side(p, i, t)
        i += 1 if t == p[i + 1] else -1
        if p[i] in ends:
            return None
    return ALONG


class Strings:
    def __init__(self, edges: list[Edge], route: Callable[[int], Route]) -> None:
        self.edges, self.route = edges, route
        # The same strings come back in one step after another.
        self.meets = lru_cache(maxsize=2**18)(self.find_meeting)

    def find_meeting(self, e: int, f: int, v: str) -> int | None:
        """How f meets e at its end v."""
        return meeting(self.route(e), self.route(f)[:: 1 if v == self.edges[f].ends[0] else -1])

    def far_end(self, f: int, v: str) -> str:
        first, second = self.edges[f].ends
        return second if v == first else first

    def need_across(self, e: int, v: str, string: list[int]) -> None:
        need(len(string) >= 2, "a string needs two or more edges")
        need(len({e, *string}) == len(string) + 1, "the string repeats an edge, or holds the one that it crosses")
        for place, f in enumerate(string):
            need(v in self.edges[f].ends, f"the string is broken at edge {f}")
            if place == 0:
                need(self.meets(e, f, v) == LEFT, f"edge {f} does not leave edge {e} to the left")
            elif place == len(string) - 1:
                need(self.meets(e, f, v) == RIGHT, f"edge {f} does not leave edge {e} to the right")
            else:
                need(self.meets(e, f, v) == ALONG, f"edge {f} does not run along edge {e}")
                v = self.far_end(f, v)

    def check_layout(self, forest: Iterable[int]) -> None:
        met: dict[int, dict[str, dict[int, int]]] = {}  # By e and vertex, how each edge meets e there.
        for pair in neighbours({e: self.route(e) for e in forest}):
            for e, f in (pair, pair[::-1]):
                for v in self.edges[f].ends:
                    how = self.find_meeting(e, f, v)
                    if how is not None:
                        met.setdefault(e, {}).setdefault(v, {})[f] = how
        for e, at in met.items():
            need(not self.is_crossed(at), f"the layout has a string across edge {e}")

    def is_crossed(self, at: dict[str, dict[int, int]]) -> bool:
        # In a forest, a walk that never turns straight back repeats no edge.
        waiting = [(v, -1) for v, here in at.items() if LEFT in here.values()]
        seen = set()
        while waiting:
            v, behind = waiting.pop()
            for f, how in at.get(v, {}).items():
                if f == behind:
                    continue
                if how == RIGHT:
                    return True
                if how == ALONG and (v, f) not in seen:
                    seen.add((v, f))
                    waiting.append((self.far_end(f, v), f))
        return False
