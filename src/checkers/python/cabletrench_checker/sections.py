"""What all sections that a `limit` step begins have in common: their tree of nodes, and the ways to end them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .nodes import Record
from .values import MAX_NODES, integer, need

if TYPE_CHECKING:
    from .checker import Checker

N = TypeVar("N")
LIMIT_MEMBERS = "exponent unit length_exponent loads shares sums?"


class Section(Generic[N]):
    """By the time that one begins, the checker has the new exponent and unit, and no penalty."""

    def __init__(self, checker: Checker, known: int) -> None:
        self.checker, self.known = checker, known
        self.open: dict[int, N] = {}
        self.records: list[Record] = []

    def step(self, name: str, body: Any) -> None:
        raise NotImplementedError

    def proven(self) -> int:
        """The bound of node 0. No node may be open."""
        raise NotImplementedError

    def add(self, node: N, size: int) -> int:
        need(len(self.records) < MAX_NODES, "the tree is too large for this checker")
        self.checker.hold(size)
        self.open[len(self.records)] = node
        self.records.append(Record(size))
        return len(self.records) - 1

    def need_open(self, index: Any) -> None:
        need(integer(index, "node", 0) in self.open, f"node {index} is not open")

    def close(self, index: Any) -> None:
        self.need_open(index)
        del self.open[index]
        self.checker.hold(-self.records[index].size)

    def branch(self, index: int, children: Iterable[N], size: int) -> None:
        self.close(index)
        self.records[index].children = [self.add(child, size) for child in children]

    def claim(self, index: int, low: int, value: Any, cutoff: int, by: str) -> None:
        """Records a step that proves `low`, and has dropped what costs at least the cutoff."""
        proven = max(0, low)
        need(integer(value, "value") <= proven, f"the value {value} is above the {proven} that the {by} prove")
        record = self.records[index]
        record.best, record.ceiling = max(record.best, value), min(record.ceiling, cutoff)

    def limit(self, *settings: Any) -> None:
        self.checker.begin_section(max(self.proven(), self.known), *settings)

    def end(self, arcs: Any, cost: Any, bound: Any, optimal: Any) -> None:
        self.checker.end_with(max(self.proven(), self.known, 0), arcs, cost, bound, optimal)
