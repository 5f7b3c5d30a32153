"""Loads, which a proof counts in steps as if they were cables. Written from certificate.md alone."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .table import Graph
from .values import amount, need, thousandths

MAX_STEPS = 2**32 - 1


class Loads:
    def __init__(self, step: Any) -> None:
        self.step = amount(step, "load_step")
        self.thousandths = thousandths(self.step, "load_step")
        need(self.thousandths, "load_step must not be 0")

    def limit(self, given: int, what: str) -> int:
        """In steps, from its thousandths."""
        need(given >= self.thousandths, f"{what} is less than load_step")
        return min(given // self.thousandths, MAX_STEPS)

    def cable_cost(self, given: Fraction) -> Fraction:
        price = float(given) * float(self.step)
        need(price < math.inf, "cable_cost times load_step is too large")
        return Fraction(price)

    def counted(self, graph: Graph) -> Graph:
        """The graph in steps. That of the table is left as it is, since other proofs may have other steps."""
        need(graph.in_thousandths, "the proof has a load_step, so the table needs the column load")
        points = {}
        for name, point in graph.points.items():
            need(point.cables % self.thousandths == 0, "load_step does not divide every load")
            points[name] = point._replace(cables=point.cables // self.thousandths)
        need(sum(point.cables for point in points.values()) <= MAX_STEPS, "the loads add up to 2^32 steps or more")
        table = graph.limits
        if table:
            table = replace(
                table,
                max_cables={i: self.limit(most, "max_cables") for i, most in table.max_cables.items()},
                root_capacity={name: self.limit(most, "root_capacity") for name, most in table.root_capacity.items()},
            )
        return Graph(points, graph.edges, table, revenues=graph.revenues)
