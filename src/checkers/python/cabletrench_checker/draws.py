"""The section that a `blocks` step makes. Written from certificate-draws.md alone, whose symbols it uses."""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from .bands import Band, band_cost, bands, clipped, narrowed
from .blocks import NO_FORK, SUPPLY, Block, Runs, joined, read_blocks
from .forks import POSSIBLE, Cell, Offers, Totals
from .nodes import Record
from .sections import LIMIT_MEMBERS, Section
from .values import FAR, MAX_COST, MAX_INTEGER, array, integer, integers, members, need

if TYPE_CHECKING:
    from .checker import Checker

OVERLOADED = 2**100


class Node(NamedTuple):
    block: Block
    states: list[Runs]  # By chain. Nodes share these lists, so they are replaced and never changed.

    def size(self) -> int:
        return len(self.states) + sum(map(len, self.states))


class Draws:
    """One `draws` step, on a node that has been narrowed."""

    def __init__(self, node: Node, precision: int, shift: int, shares: list[Any]) -> None:
        self.block = block = node.block
        self.precision = precision
        need(len(shares) == len(block.chains) - 1, f"shares must have {len(block.chains) - 1} lists")
        self.totals = [Totals(fork.first and fork.d == 0) for fork in block.forks]
        self.offers: dict[tuple[int, int], Offers] = {}
        for fork, totals in zip(block.forks, self.totals):
            self.offers.update(zip(fork.ports, totals.ports))
        self.bands: list[list[Band]] = []
        # For each port, each band's cell and share there.
        self.entries: dict[tuple[int, int], list[tuple[Cell, int]]] = {}
        for index, runs in enumerate(node.states):
            numbers = [0] * len(runs) if index == SUPPLY else integers(shares[index - 1], "shares", -MAX_INTEGER)
            self.add_chain(index, runs, [total << shift for total in accumulate(numbers)])

        self.least = [totals.least() for totals in self.totals]
        self.low = FAR  # L.
        if max(self.least) < POSSIBLE:
            self.low = sum(self.least) + sum(fork.price * block.demands.cables(fork.d) for fork in block.forks)

    def add_chain(self, index: int, runs: Runs, shares: list[int]) -> None:
        chain = self.block.chains[index]
        found = list(islice(bands(self.block, chain, runs, self.precision), len(shares) + 1))
        need(len(found) == len(shares), f"chain {index} does not have {len(shares)} bands")
        need(max(map(abs, shares), default=0) <= MAX_COST, f"a share of chain {index} is beyond 2^57")
        self.bands.append(found)
        if chain.forks[0] == NO_FORK:
            # No fork would count such a share, so a negative one would raise the bound for nothing.
            need(not any(shares), f"chain {index} starts at no fork, so its shares must be 0")
        else:
            self.add_port(index, 0, shares)
        if chain.forks[1] != NO_FORK:
            self.add_port(index, 1, [band_cost(self.block, chain, band) - share for band, share in zip(found, shares)])

    def add_port(self, index: int, end: int, shares: list[int]) -> None:
        offers = self.offers[index, end]
        entries = self.entries[index, end] = []
        for band, share in zip(self.bands[index], shares):
            amount = band.amounts[end]
            level = amount.bit_length() - self.precision
            cell = (level, amount >> level) if level > 0 else (0, amount)
            offers.offer(band.feeds == end, cell, share)
            entries.append((cell, share))

    def excesses(self, index: int, end: int) -> list[int]:
        fork = self.block.chains[index].forks[end]
        if fork == NO_FORK:
            return [0] * len(self.bands[index])
        offers, least = self.offers[index, end], self.least[fork]
        totals = (
            share + offers.rest(band.feeds == end, cell)
            for band, (cell, share) in zip(self.bands[index], self.entries[index, end])
        )
        return [total - least if total < POSSIBLE else FAR for total in totals]

    def states_up_to(self, most: int) -> list[Runs]:
        """Those of the bands with L + extra <= most."""
        if self.low > most:
            return [[] for _ in self.bands]
        for totals in self.totals:
            totals.answer_draws()
        states = []
        for index, chain in enumerate(self.block.chains):
            pairs = zip(self.excesses(index, 0), self.excesses(index, 1))
            extras = list(map(max if chain.forks[0] == chain.forks[1] else sum, pairs))
            kept = (band for band, extra in zip(self.bands[index], extras) if self.low + extra <= most)
            states.append(joined([(band.first, band.last) for band in kept]))
        return states


class DrawsSection(Section[Node]):
    def __init__(self, checker: Checker, known: int, listed: Any) -> None:
        super().__init__(checker, known)
        blocks, self.bridges = read_blocks(checker, listed)
        self.records.append(Record(0))  # Node 0, which is closed.
        for block in blocks:
            node = Node(block, block.states)
            self.add(node, node.size())

    def step(self, name: str, body: Any) -> None:
        need(name in STEPS, "not allowed after a blocks step")
        method, names = STEPS[name]
        method(self, *members(body, names))

    def node(self, index: Any) -> Node:
        self.need_open(index)
        return self.open[index]

    def draws(self, index: Any, precision: Any, shift: Any, shares: Any, value: Any, cutoff: Any) -> None:
        block, states = self.node(index)
        precision, shift = integer(precision, "precision", 1, 12), integer(shift, "shift", 0, 57)
        draws = Draws(Node(block, narrowed(block, states)), precision, shift, array(shares, "shares"))
        self.claim(index, self.checker.up(draws.low), value, integer(cutoff, "cutoff"), "draws")
        # up(x) is below the cutoff just if x is at most the greatest multiple of the unit that is.
        node = self.open[index] = Node(block, draws.states_up_to(self.checker.up(cutoff) - self.checker.unit))
        record = self.records[index]
        self.checker.hold(node.size() - record.size)
        record.size = node.size()

    def carry(self, index: Any, number: Any, end: Any, least: Any) -> None:
        node = self.node(index)
        chain = node.block.chains[integer(number, "chain", 0, len(node.states) - 1)]
        end, least = integer(end, "end", 0, 1), integer(least, "least")
        children = []
        for low, high in ((least, FAR), (-FAR, least - 1)):
            states = list(node.states)
            states[number] = clipped(states[number], *chain.within(end, low, high))
            children.append(Node(node.block, states))
        self.branch(index, children, node.size())

    def proven(self) -> int:
        need(not self.open, f"node {min(self.open, default=0)} is still open")
        if self.bridges is None:
            return OVERLOADED
        bounds: dict[int, int] = {}
        for index in range(len(self.records) - 1, 0, -1):
            record = self.records[index]
            below = min((bounds.pop(child) for child in record.children), default=0)
            bounds[index] = min(record.ceiling, max(0, record.best, below))
        # Only the first node of each block is left.
        return self.bridges + sum(bounds.values())

    def no_layout(self) -> None:
        self.proven()
        need(self.bridges is None, "no bridge is overloaded")
        self.checker.conclude("no layout meets the limits")


STEPS: dict[str, tuple[Callable[..., None], str]] = {
    "draws": (DrawsSection.draws, "node precision shift shares value cutoff"),
    "carry": (DrawsSection.carry, "node chain end least"),
    "close": (DrawsSection.close, "node"),
    "limit": (DrawsSection.limit, LIMIT_MEMBERS),
    "end": (DrawsSection.end, "arcs cost bound optimal"),
    "no_layout": (DrawsSection.no_layout, ""),
}
