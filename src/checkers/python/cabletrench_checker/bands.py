"""Narrowing the states of a block, and parting them into bands. Written from certificate-draws.md alone."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .blocks import Block, Chain, Fork, Runs
from .values import MAX_COST, Invalid

ROUNDS = 20


class Band(NamedTuple):
    first: int
    last: int
    feeds: int | None  # The end.
    amounts: tuple[int, int]  # Those of its first state. The others have the same cells.


def clipped(runs: Runs, low: int, high: int) -> Runs:
    if low > high:
        return []
    return [(max(first, low), min(last, high)) for first, last in runs if last >= low and first <= high]


def narrow_at(block: Block, fork: Fork, states: list[Runs]) -> bool:
    """Returns whether a state was lost."""
    least, most = [], []
    for index, end in fork.ports:
        runs, chain = states[index], block.chains[index]
        if not runs:
            return False
        one, other = chain.draw(runs[0][0], end), chain.draw(runs[-1][1], end)
        least.append(other if end else one)
        most.append(one if end else other)
    lost = False
    for (index, end), own_least, own_most in zip(fork.ports, least, most):
        low, high = -fork.d - sum(most) + own_most, -fork.d - sum(least) + own_least
        if low > own_least or high < own_most:
            states[index] = clipped(states[index], *block.chains[index].within(end, low, high))
            lost = True
    return lost


def narrowed(block: Block, states: list[Runs]) -> list[Runs]:
    states = list(states)
    for _ in range(ROUNDS):
        lost = [narrow_at(block, fork, states) for fork in (*reversed(block.forks), *block.forks)]
        if not any(lost):
            break  # The later rounds would be the same.
    return states


def bands(block: Block, chain: Chain, runs: Runs, precision: int) -> Iterator[Band]:
    """In rising order of state. They are made on demand, since a short line may stand for very many."""
    d0, d1 = block.d_at(chain, 0), block.d_at(chain, 1)
    demand, splice = chain.demand, not chain.sides
    for x, stop in runs:
        while x <= stop:
            if x < 0:
                # Both amounts fall as x rises, so the band ends when the dropped bits of one are used up.
                a, b = -x - splice - d0, demand - x - splice
                band = Band(x, min(x + min(dropped(a, precision), dropped(b, precision)), stop, -1), 0, (a, b))
            elif x > demand or splice:
                a, b = x, x - demand - d1
                band = Band(x, min(x + min(left(a, precision), left(b, precision)), stop), 1, (a, b))
            else:
                band = Band(x, x, None, (x, demand - x))
            yield band
            x = band.last + 1


def dropped(amount: int, precision: int) -> int:
    """How far the amount is above the least of its cell."""
    level = amount.bit_length() - precision
    return amount % (1 << level) if level > 0 else 0


def left(amount: int, precision: int) -> int:
    """How far the amount is below the greatest of its cell."""
    level = amount.bit_length() - precision
    return ~amount % (1 << level) if level > 0 else 0


def band_cost(block: Block, chain: Chain, band: Band) -> int:
    if not chain.sides:
        return 0
    cables, demand = block.demands.cables, chain.demand
    f0, s0 = chain.sides[0].terms(band.first)
    f1, s1 = chain.sides[1].terms(demand - band.last)
    s0 += block.price_at(chain, 0)
    s1 += block.price_at(chain, 1)
    # The cables at one end follow from those at the other, so that the cost is linear in them.
    within = cables(demand)
    drawn = [within - cables(demand - x) if band.feeds == 0 else cables(x) for x in (band.first, band.last)]
    cost = f0 + f1 + min(s0 * c + s1 * (within - c) for c in drawn)
    if cost < -MAX_COST:
        raise Invalid(f"the prices take the cost of the band from state {band.first} below -2^57")
    return min(cost, MAX_COST)
