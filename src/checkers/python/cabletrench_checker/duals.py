"""The second section of a proof under limits. Written from certificate-limits.md alone, whose symbols it uses."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Optional

from .choices import Decision, Model, Node
from .draws import DrawsSection
from .nodes import select, tree_bound
from .rows import Duals
from .sections import LIMIT_MEMBERS, Section
from .values import MAX_INTEGER, array, integer, integers, members, need

if TYPE_CHECKING:
    from .checker import Checker


class DualsSection(Section[Optional[Node]]):
    """Takes the steps after `limit`, unless the first is `blocks`."""

    def __init__(self, checker: Checker, known: int, length_exponent: Any, loads: Any, shares: Any, sums: Any) -> None:
        super().__init__(checker, known)
        need(type(shares) is bool, "shares must be true or false")
        need(type(sums) is bool, "sums must be true or false")
        need(checker.version >= 3 or not sums, f"version {checker.version} has no sums")
        self.settings = (
            integer(length_exponent, "length_exponent"),
            integers(loads, "loads", -MAX_INTEGER),
            shares,
            sums,
        )
        # None stands for node 0 as it is at first, which a proof that only closes it never builds.
        self.add(None, 0)
        self.started = False

    @cached_property
    def model(self) -> Model:
        return Model(self.checker, *self.settings)

    def step(self, name: str, body: Any) -> None:
        need(name in STEPS, "not allowed after a limit step")
        early = self.checker.version < 3 and name in ("blocks", "limit")
        need(not early, f"not allowed after a limit step in version {self.checker.version}")
        method, names = STEPS[name]
        method(self, *members(body, names))
        self.started = True

    def blocks(self, listed: Any) -> None:
        need(not self.started, "allowed only straight after a limit step")
        self.checker.section = DrawsSection(self.checker, self.known, listed)

    def node(self, index: Any) -> Node:
        self.need_open(index)
        return self.open[index] or self.model.first

    def duals(self, index: Any, flow: Any, rows: Any, value: Any, cutoff: Any) -> None:
        duals = Duals(self.model, self.node(index), flow)
        for row in array(rows, "rows"):
            duals.add(row)
        low, self.open[index] = duals.finish(integer(cutoff, "cutoff"))
        self.claim(index, low, value, cutoff, "duals")

    def divide(self, index: Any, arcs: Any, least: Any, count: Any) -> None:
        node = self.node(index)
        ids = list(select(self.model.arcs, arcs, "arcs"))
        integer(least, "least", 0, 2**32 - 1)
        integer(count, "count", 0, 2**32 - 1)
        size = len(node.choices) + sum(map(len, node.shares.values())) + len(node.decisions)
        decisions = (Decision(ids, least, 1, count), Decision(ids, least, -1, 1 - count))
        self.branch(index, [node._replace(decisions=(*node.decisions, decision)) for decision in decisions], size)

    def proven(self) -> int:
        return tree_bound(self.records, self.open)

    def no_layout(self) -> None:
        proven, most = self.proven(), self.model.dearest()
        need(proven > most, f"the steps prove {max(proven, 0)}, but a layout may cost up to {most}")
        self.checker.conclude("no layout meets the limits")


STEPS: dict[str, tuple[Callable[..., None], str]] = {
    "duals": (DualsSection.duals, "node flow rows value cutoff"),
    "divide": (DualsSection.divide, "node arcs least count"),
    "close": (DualsSection.close, "node"),
    "blocks": (DualsSection.blocks, "blocks"),
    "limit": (DualsSection.limit, LIMIT_MEMBERS),
    "end": (DualsSection.end, "arcs cost bound optimal"),
    "no_layout": (DualsSection.no_layout, ""),
}
