"""Loads that list every sum of cables, and the measures on them. Written from certificate-limits.md alone."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from .values import need

MAX_SUMS = 1000


class Sums:
    def __init__(self, loads: list[int], cables: Iterable[int], g: int) -> None:
        need(len(loads) <= MAX_SUMS, "with sums, loads may have at most 1,000 numbers")
        need(loads[0] == 0, "with sums, loads must start at 0")
        self.g = g
        self.kinds = sorted(set(cables) - {0})
        self.loads = [d for d in loads if d <= g]
        listed = set(self.loads)
        for d in self.loads:
            for q in self.kinds:
                if d + q > g:
                    break
                need(d + q in listed, f"loads lacks the sum {d + q}")
        # A proof has few measures, and many rows for each.
        self.measure = lru_cache(maxsize=256)(self.find_measure)

    def find_measure(self, weights: tuple[int, ...]) -> dict[int, int]:
        """m, for each of the loads up to G."""
        need(len(weights) == len(self.kinds), f"a measure must have {len(self.kinds)} weights")
        for q, weight in zip(self.kinds, weights):
            need(weight <= q, f"the weight of {q} is above it")
            need(q <= self.g, f"no edge holds {q}, so there is no measure")
        m = {0: 0}
        for d in self.loads:
            need(d in m, f"the load {d} is no sum, so it has no measure")
            for q, weight in zip(self.kinds, weights):
                if d + q <= self.g:
                    need(m.setdefault(d + q, m[d] + weight) == m[d] + weight, f"the load {d + q} has two measures")
        return m
