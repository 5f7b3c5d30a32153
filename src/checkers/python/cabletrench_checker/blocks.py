"""Reading a `blocks` step, and making the forks of each block. Written from certificate-draws.md alone."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from .chains import Demands, Side, Span, all_spans
from .values import MAX_COST, array, integer, integers, members, need

if TYPE_CHECKING:
    from .checker import Checker

Port = tuple[int, int]  # A chain and one of its ends.
Runs = list[tuple[int, int]]  # A set of states: the first and last of each run, rising and with gaps between.
SUPPLY = 0
NO_FORK = -1


class Path(NamedTuple):
    """A chain as the step lists it."""

    vertices: list[int]
    spans: list[Span]


class Listed(NamedTuple):
    """A block as the step lists it."""

    top: int
    members: set[int]
    paths: list[Path]
    prices: list[int]


class Fork(NamedTuple):
    ports: tuple[Port, Port, Port]
    price: int
    d: int
    first: bool  # Whether it is fork 1 of its vertex.


class Chain:
    """The supply and the splices have no sides. The supply's end 0 is at no fork, nor is an open block's top."""

    def __init__(self, sides: tuple[Side, Side] | None = None) -> None:
        self.sides = sides
        self.demand = sides[0].before[-1] if sides else 0
        self.forks = [NO_FORK, NO_FORK]

    def draw(self, x: int, end: int) -> int:
        if x < 0 and not self.sides:
            x += 1
        return self.demand - x if end else x

    def within(self, end: int, least: int, most: int) -> tuple[int, int]:
        """The first and last state that draw from `least` to `most` at this end."""
        if end:
            least, most = self.demand - most, self.demand - least
        if self.sides:
            return least, most
        # Both -1 and 0 draw nothing.
        return least - (least <= 0), most - (most < 0)


def joined(runs: Runs) -> Runs:
    """Takes rising runs that may be empty or touch."""
    result: Runs = []
    for first, last in runs:
        if first <= last:
            if result and result[-1][1] + 1 == first:
                first = result.pop()[0]
            result.append((first, last))
    return result


class Block:
    """One that is no bridge."""

    def __init__(self, listed: Listed, demands: Demands, full: dict[int, int], q: int) -> None:
        self.demands, self.q = demands, q
        self.chains = [Chain()]
        ports: dict[int, list[Port]] = {listed.top: [(SUPPLY, 1)]}
        for vertices, spans in listed.paths:
            ports.setdefault(vertices[0], []).append((len(self.chains), 0))
            ports.setdefault(vertices[-1], []).append((len(self.chains), 1))
            forward = Side(demands, vertices, spans, full, listed.top, q)
            backward = Side(demands, vertices[::-1], spans[::-1], full, listed.top, q)
            self.chains.append(Chain((forward, backward)))
        # In an open block all waivers meet at the top, whose rule is therefore left out.
        is_open = len(listed.paths) > 1 and any(span.waiver for path in listed.paths for span in path.spans)
        if is_open:
            need(
                all(path.vertices[-1] != listed.top for path in listed.paths),
                "a chain of an open block ends at its top",
            )
            del ports[listed.top]
        need(len(listed.prices) == len(ports), f"prices must have {len(ports)} entries")
        need(is_open or listed.prices[0] == 0, "the price of a top must be 0")
        self.forks: list[Fork] = []
        for (v, here), price in zip(ports.items(), listed.prices):
            need(len(here) >= 3, f"vertex {v} has fewer than three ports")
            self.add_forks(here, price, 0 if v == listed.top else full[v])

        self.states: list[Runs] = [[(q, q)]]
        for index, chain in enumerate(self.chains[1:]):
            self.states.append(self.all_states(chain, listed.paths[index].spans if chain.sides else []))

    def add_forks(self, ports: list[Port], price: int, d: int) -> None:
        behind = ports[0]
        for j in range(1, len(ports) - 1):
            ahead = ports[-1]
            if j < len(ports) - 2:
                ahead = (len(self.chains), 0)
                self.chains.append(Chain())
            for chain, end in (behind, ports[j], ahead):
                self.chains[chain].forks[end] = len(self.forks)
            self.forks.append(Fork((behind, ports[j], ahead), price, d if j == 1 else 0, j == 1))
            behind = (ahead[0], 1)

    def d_at(self, chain: Chain, end: int) -> int:
        return 0 if chain.forks[end] == NO_FORK else self.forks[chain.forks[end]].d

    def price_at(self, chain: Chain, end: int) -> int:
        return 0 if chain.forks[end] == NO_FORK else self.forks[chain.forks[end]].price

    def all_states(self, chain: Chain, spans: list[Span]) -> Runs:
        d0, d1 = self.d_at(chain, 0), self.d_at(chain, 1)
        if not chain.sides:
            return joined([(-self.q - 1, -d0 - 1), (d1, self.q)])
        low, high = chain.demand - chain.sides[1].most, chain.sides[0].most
        before = chain.sides[0].before
        cuts = set(before) - {b for b, span in zip(before, spans) if span.required}
        runs = [(low, -max(d0, 1)), *((b, b) for b in sorted(cuts)), (chain.demand + max(d1, 1), high)]
        return joined([(max(first, low), min(last, high)) for first, last in runs])


class Listing:
    """Checks the conditions on the blocks, one block after another."""

    def __init__(self, checker: Checker) -> None:
        self.n = len(checker.points)
        self.unlisted = all_spans(checker)
        self.reached = {0}  # And all members so far.

    def path(self, value: Any) -> Path:
        numbers = integers(value, "a chain", 0)
        need(len(numbers) >= 2, "a chain must be a vertex and one or more spans")
        path = Path([integer(numbers[0], "a vertex", 0, self.n)], [])
        for number in numbers[1:]:
            need(number in self.unlisted, f"span {number} does not exist, or is listed twice")
            span, at = self.unlisted.pop(number), path.vertices[-1]
            need(at in span.ends, f"span {number} does not lead on from vertex {at}")
            path.vertices.append(sum(span.ends) - at)
            path.spans.append(span)
        return path

    def block(self, value: Any) -> Listed:
        chains, prices = members(value, "chains prices")
        paths = [self.path(chain) for chain in array(chains, "chains")]
        need(paths, "a block needs a chain")
        top = paths[0].vertices[0]
        need(top in self.reached, f"the top {top} is no member of an earlier block")
        inside = {v for path in paths for v in (path.vertices[0], path.vertices[-1])}
        for path in paths:
            for v in path.vertices[1:-1]:
                need(v not in inside, f"vertex {v} is within a chain, and elsewhere in its block")
                inside.add(v)
        inside.remove(top)
        for v in inside:
            need(v not in self.reached, f"vertex {v} is 0, or a member of two blocks")
        self.reached |= inside
        return Listed(top, inside, paths, integers(prices, "prices", 0, MAX_COST))

    def finish(self) -> None:
        for number, span in self.unlisted.items():
            need(self.reached.isdisjoint(span.ends), f"span {number} is not listed")


def read_blocks(checker: Checker, value: Any) -> tuple[list[Block], int | None]:
    """The blocks that are no bridges, and the cost of the bridges, or None if one is overloaded."""
    demands, listing = Demands(checker), Listing(checker)
    listed = [listing.block(block) for block in array(value, "blocks")]
    listing.finish()

    full = {0: 0, **demands.own}
    blocks, cost, overloaded = [], 0, False
    # From the last, since all that hangs on a member is listed after it.
    for block in reversed(listed):
        q = sum(full[v] for v in block.members)
        full[block.top] += q
        if len(block.paths) > 1 or len(block.paths[0].spans) > 1:
            blocks.append(Block(block, demands, full, q))
            continue
        need(not block.prices, "a bridge has no prices")
        side = Side(demands, *block.paths[0], full, block.top, q)
        f, s = side.terms(q)
        cost += f + s * demands.cables(q)
        overloaded = overloaded or side.most < q
    return blocks[::-1], None if overloaded else cost
