"""Tests of both checkers on proofs over draws.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_draws
"""

from __future__ import annotations

import itertools
import random
from collections import Counter
from typing import Any

from second_checker import Proof, changed, dump, find, load_checker
from second_checker_limits import CLOSE, HUGE, NO_LAYOUT, Both, divide, duals, end, limit, yard
from second_checker_sparse import step

COLUMNS = "from,to,cable,trench,status,role,cables,opening_cost,max_cables,root_capacity,max_feeders,reach"

#  R - A - C      R is the root. The ring is one chain, and C hangs on it by a bridge.
#   \ /           More than one cable doubles the price of a trench.
#    B
RING = f"""{COLUMNS}
R,,,,,root,0,1,,,,
A,,,,,terminal,1,0,,,,
B,,,,,terminal,1,0,,,,
C,,,,,terminal,1,0,,,,
R,A,1,4,,,,,3,,,
A,B,1,4,,,,,3,,,
B,R,1,3,,,,,3,,,
A,C,1,5,,,,,3,,,
"""
R, A, B, C = range(1, 5)
RA, AB, BR, AC, OPENING = range(5)  # The spans.
LAYOUT, BEST = [0, 5, 6, 8], 21  # It leaves out A-B. The bridges cost 7 of that, and the ring 14.
SIZES = [[1, 1], [3, 2]]


def block(*chains: list[int], prices: tuple[int, ...] = ()) -> dict[str, Any]:
    return {"chains": list(chains), "prices": list(prices)}


def blocks(*listed: dict[str, Any]) -> dict[str, Any]:
    return {"blocks": {"blocks": list(listed)}}


FIRST, LOOP, LAST = block([0, OPENING]), block([R, RA, AB, BR], prices=(0,)), block([A, AC])
BLOCKS = blocks(FIRST, LOOP, LAST)


def draws(value: int = 14, shares: object = ((0, 0, 0),), node: int = 1, **others: object) -> dict[str, Any]:
    """The ring has the states 0, 2 and 3, which cost 19, 14 and 16."""
    members = {"precision": 4, "shift": 0, "shares": shares, "value": value, "cutoff": HUGE, **others}
    return step("draws", node=node, **members)


def carry(chain: int, at: int, least: int, node: int = 1) -> dict[str, Any]:
    return step("carry", node=node, chain=chain, end=at, least=least)


def close(node: int = 1) -> dict[str, Any]:
    return step("close", node=node)


def start(names: Any, edges: int, **limits: object) -> Proof:
    """Up to the `limit` step, which is line 3."""
    return changed(yard(limit([]), **limits), 0, version=3, vertices=list(names), edges=edges)


def ring(*steps: dict[str, Any]) -> Proof:
    return [*start("RABC", 4, sizes=SIZES), *steps]


def done(bound: int = 0) -> dict[str, Any]:
    return end(LAYOUT, BEST, bound)


class Ring(Both):
    def check(self, complaint: str, *steps: dict[str, Any], table: str = RING) -> None:
        self.expect(ring(*steps), complaint, table)

    def proves(self, bound: int, *steps: dict[str, Any]) -> None:
        self.check("", *steps, done(bound))
        self.check(f"above the {bound} that the steps prove", *steps, done(bound + 1))


class Blocks(Ring):
    def test_the_bridges_count_by_themselves(self) -> None:
        self.proves(7, BLOCKS, close())

    def test_forged_blocks(self) -> None:
        for complaint, listed in (
            ("span 3 is not listed", [FIRST, LOOP]),
            ("span 4 is not listed", []),
            ("listed twice", [FIRST, LOOP, LAST, block([C, AC])]),
            ("does not exist", [FIRST, LOOP, LAST, block([0, OPENING + 1])]),
            ("does not lead on", [FIRST, block([R, RA, BR, AB], prices=(0,)), LAST]),
            ("no member of an earlier block", [FIRST, LAST, LOOP]),
            ("no member of an earlier block", [FIRST, LOOP, block([C, AC])]),
            ("a member of two blocks", [FIRST, block([R, RA]), block([R, BR]), block([A, AB]), LAST]),
            ("within a chain", [FIRST, block([R, RA, AB, BR], [A, AC], prices=(0, 0, 0))]),
            ("within a chain", [block([0, OPENING, RA, AB, BR], prices=(0, 0)), LAST]),
            ("fewer than three ports", [FIRST, block([R, RA], [A, AB, BR], prices=(0, 0)), LAST]),
            ("needs a chain", [FIRST, LOOP, LAST, block()]),
            ("one or more spans", [FIRST, LOOP, LAST, block([C])]),
            ("a bridge has no prices", [FIRST, LOOP, block([A, AC], prices=(0,))]),
            ("prices must have 1", [FIRST, block([R, RA, AB, BR]), LAST]),
            ("prices must have 1", [FIRST, block([R, RA, AB, BR], prices=(0, 0)), LAST]),
            ("top must be 0", [FIRST, block([R, RA, AB, BR], prices=(1,)), LAST]),
        ):
            self.check(complaint, blocks(*listed), close(), done())

    def test_the_order_of_steps(self) -> None:
        self.expect([*ring()[:2], BLOCKS], "only after a limit", RING)
        self.check("straight after", CLOSE, BLOCKS)
        for early in (draws(), carry(1, 0, 1)):
            self.check("not allowed after a limit", early)
        for late in (BLOCKS, duals(flow=[0] * 4), divide([0]), step("contract", vertices=[])):
            self.check("not allowed after a blocks", BLOCKS, late)
        self.check("node 0 is not open", BLOCKS, CLOSE)
        self.check("node 1 is not open", BLOCKS, close(), draws())
        for last in (done(), NO_LAYOUT, limit()):
            self.check("node 1 is still open", BLOCKS, last)

    def test_earlier_versions_lack_them(self) -> None:
        for steps in ([BLOCKS, close()], [CLOSE, limit(), CLOSE]):
            self.check("", *steps, done())
            self.expect(changed(ring(*steps, done()), 0, version=2), "version 2", RING)
            self.expect(changed(ring(*steps, done()), 0, version=1), "version 1", RING)

    def test_no_layout(self) -> None:
        self.check("no bridge is overloaded", BLOCKS, draws(), close(), NO_LAYOUT)
        self.check("no bridge is overloaded", BLOCKS, close(), NO_LAYOUT, table=RING.replace("0,1,,,,", "0,1,,3,,"))
        self.check("", BLOCKS, close(), NO_LAYOUT, table=RING.replace("0,1,,,,", "0,1,,2,,"))
        # `verify` refuses this site before it reads the steps, since no cable reaches C.
        cut_off = self.file(RING.replace("A,,,,,", "A,,,,endpoint,"), ".csv")
        self.assertEqual(self.complaint(cut_off, ring(BLOCKS, close(), NO_LAYOUT)), "")

    def test_a_further_limit_keeps_the_bound(self) -> None:
        proven = [BLOCKS, draws(), close()]
        self.proves(BEST, *proven, limit(), CLOSE)
        self.proves(BEST, *proven, limit(), BLOCKS, close(), limit(), CLOSE)
        self.proves(BEST, CLOSE, limit(), *proven)
        self.proves(2 * BEST, *proven, limit(exponent=1), CLOSE)
        self.proves(BEST - 1, *proven, limit(exponent=-1), CLOSE, limit(), CLOSE)


class Steps(Ring):
    def test_no_shares_prove_more_than_the_optimum(self) -> None:
        for shares in ([0, 0, 0], [5, -9, 100], [2**57, -(2**58), 2**57]):
            # Both ends are at one fork, whose rule may pair the shares of two states only if their amounts fit.
            self.check("above the 14 that the draws prove", BLOCKS, draws(15, [shares]))
            self.proves(BEST, BLOCKS, draws(14, [shares]), close())

    def test_malformed_draws(self) -> None:
        for complaint, bad in (
            ("does not have 2 bands", draws(shares=[[0, 0]])),
            ("does not have 4 bands", draws(shares=[[0, 0, 0, 0]])),
            ("shares must have 1", draws(shares=[])),
            ("shares must have 1", draws(shares=[[0, 0, 0], []])),
            ("beyond 2^57", draws(shares=[[2**57, 1, 0]])),
            ("beyond 2^57", draws(shares=[[0, 0, -2]], shift=57)),
            ("shift must", draws(shift=58)),
            ("precision must", draws(precision=0)),
            ("precision must", draws(precision=13)),
        ):
            self.check(complaint, BLOCKS, bad, close(), done())

    def test_a_cutoff_drops_bands_and_caps_the_bound(self) -> None:
        for cutoff, left in ((20, 3), (19, 2), (17, 2), (16, 1), (15, 1)):
            self.proves(BEST, BLOCKS, draws(0, cutoff=cutoff), draws(14, [[0] * left]), close())
        for cutoff in (14, 3):
            self.proves(7 + cutoff, BLOCKS, draws(0, cutoff=cutoff), draws(HUGE, [[]]), close())

    def test_the_unit_rounds_costs_down_and_bounds_up(self) -> None:
        # With u = 4, every s is 0, the bridges cost 4, and the states 12, 8 and 12.
        proof = changed(ring(BLOCKS, draws(8, cutoff=13), draws(8), close(), done(12)), 2, unit=4)
        self.expect(proof, "", RING)
        self.expect(changed(proof, 4, value=9), "above the 8", RING)
        self.expect(changed(proof, 4, cutoff=12), "does not have 3 bands", RING)
        self.expect(changed(changed(proof, 4, cutoff=9), 5, shares=[[0]]), "", RING)

    def test_carry(self) -> None:
        closes = [close(2), close(3)]
        for split, first, second in (
            (carry(1, 0, 3), draws(16, [[0]], 2), draws(14, [[0, 0]], 3)),
            (carry(1, 1, 2), draws(19, [[0]], 2), draws(14, [[0, 0]], 3)),
            (carry(1, 0, -5), draws(14, node=2), draws(HUGE, [[]], 3)),
        ):
            self.proves(BEST, BLOCKS, split, first, second, *closes)
            self.proves(7, BLOCKS, split, first, *closes)
        self.check("node 3 is still open", BLOCKS, carry(1, 0, 3), close(2), done())
        self.check("node 1 is not open", BLOCKS, carry(1, 0, 3), close())
        self.check("chain must", BLOCKS, carry(2, 0, 3))
        self.check("end must", BLOCKS, carry(1, 2, 3))

    def test_a_required_edge_is_never_the_cut(self) -> None:
        table = RING.replace("A,B,1,4,", "A,B,1,4,required")
        self.check("", BLOCKS, draws(16, [[0, 0]]), close(), end([0, 2, 6, 8], 23, 23), table=table)
        self.check("above the 16", BLOCKS, draws(17, [[0, 0]]), table=table)


class BareVertices(Both):
    # Three chains join R and A. The best layout costs 30: it serves T by way of Z and A. Z and Y are bare.
    TABLE = f"""{COLUMNS}
R,,,,,root,0,0,,,,
A,,,,,junction,0,0,,,,
Z,,,,,terminal,0,0,,,,
Y,,,,,terminal,0,0,,,,
S,,,,,terminal,1,0,,,,
T,,,,,terminal,3,0,,,,
R,Z,10,0,,,,,9,,,
Z,A,0,0,,,,,9,,,
R,S,0,0,,,,,9,,,
S,T,0,1000,,,,,9,,,
T,A,0,0,,,,,9,,,
R,A,0,1000,,,,,9,,,
R,Y,0,0,,,,,9,,,
"""

    def proof(self, price: int, value: int) -> Proof:
        listed = blocks(block([0, 7]), block([1, 6]), block([1, 0, 1], [1, 2, 3, 4], [1, 5], prices=(0, price)))
        bound = draws(value, [[0] * count for count in (8, 4, 5, 6)], precision=1)
        return [*start("RAZYST", 7), listed, bound, close(), end([0, 2, 4, 9, 12, 14], 30, value)]

    def test_prices_may_make_a_cost_negative_within_its_range(self) -> None:
        self.expect(self.proof(0, 30), "", self.TABLE)
        self.expect(self.proof(11, 0), "", self.TABLE)
        self.expect(self.proof(2**57, 0), "below -2^57", self.TABLE)

    def test_a_band_costs_no_more_than_its_inner_states(self) -> None:
        # The first chain has a band from 9 to 13. By the cables of each draw alone it would cost 20, though the state
        # 10 costs 15: at 9 and 13, those do not add up to the cables within the chain.
        self.assertIn("is above", self.agree(self.TABLE, self.proof(5, 35)))


class Tiny:
    """A connected graph that is small enough to enumerate. Its vertices count from 1."""

    def __init__(self, rng: random.Random) -> None:
        n = rng.randint(3, 6)
        roles = ["root", "terminal", *rng.choices(["root", "terminal", "junction"], [1, 5, 2], k=n - 2)]
        self.role = dict(enumerate(roles, 1))
        g = rng.choice([1, 1, 2])
        self.q = {v: g * rng.choice([0, 1, 1, 2, 5]) * (role == "terminal") for v, role in self.role.items()}
        self.endpoints = {v for v, role in self.role.items() if role != "junction" and rng.random() < 0.1}
        roots = [v for v, role in self.role.items() if role == "root"]
        self.openings = {v: (rng.randint(0, 9), rng.choice([40, 40, rng.randint(1, 12)])) for v in roots}
        pairs = [(rng.randint(1, v - 1), v) for v in range(2, n + 1)]
        pairs += [tuple(rng.sample(range(1, n + 1), 2)) for _ in range(rng.randint(1, 3))]
        # Each has its ends, its two weights, its max_cables, and whether it is required.
        self.edges = [
            (i, j, rng.randint(0, 4), rng.randint(0, 12), rng.choice([40, 40, rng.randint(1, 9)]), rng.random() < 0.08)
            for i, j in pairs
        ]
        self.sizes = [[n, rng.randint(1, 6)] for n in (*sorted(rng.sample(range(1, 9), 2)), 40)]

    def table(self) -> str:
        rows = [COLUMNS]
        for v, role in self.role.items():
            cost, capacity = self.openings.get(v, (0, ""))
            rows.append(f"p{v},,,,{'endpoint' * (v in self.endpoints)},{role},{self.q[v]},{cost},,{capacity},,")
        for i, j, cable, trench, holds, required in self.edges:
            rows.append(f"p{i},p{j},{cable},{trench},{'required' * required},,,,{holds},,,")
        return "\n".join(rows) + "\n"

    def best(self) -> tuple[int, list[int]] | None:
        """The cost and arcs of a best layout, at prices of 1. Shares nothing with the checker."""
        m = len(self.edges)
        # Each vertex picks an arc with its tail, or stays out.
        choices: dict[int, list[Any]] = {v: [] if role == "terminal" else [None] for v, role in self.role.items()}
        for v in self.openings:
            choices[v].append((2 * m + 2 * (v - 1), 0))
        for k, (i, j, *_) in enumerate(self.edges):
            for a, tail, head in ((2 * k, i, j), (2 * k + 1, j, i)):
                if tail not in self.endpoints - self.openings.keys() and head not in self.endpoints & {*self.openings}:
                    choices[head].append((a, tail))
        layouts = (
            {v: pick for v, pick in enumerate(picks, 1) if pick} for picks in itertools.product(*choices.values())
        )
        found = ((self.cost(layout), [a for a, _ in layout.values()]) for layout in layouts)
        return min(((cost, arcs) for cost, arcs in found if cost is not None), default=None)

    def cost(self, layout: dict[int, tuple[int, int]]) -> int | None:
        dug = {a // 2 for a, _ in layout.values()}
        if any(edge[-1] and k not in dug for k, edge in enumerate(self.edges)):
            return None
        load: Counter[int] = Counter()
        for v in layout:
            at, left = v, dict(layout)
            while at in left:
                load[at] += self.q[v]
                at = left.pop(at)[1]
            if at:
                return None
        total = 0
        for v, (a, tail) in layout.items():
            if load[v] > (self.edges[a // 2][4] if tail else self.openings[v][1]):
                return None
            if tail:
                cable, trench = self.edges[a // 2][2:4]
                total += load[v] * cable + trench * min(factor for n, factor in self.sizes if n >= load[v])
            else:
                total += self.openings[v][0]
        return total

    def blocks(self) -> list[dict[str, Any]]:
        """Bridges from 0 and to the leaves, and all the rest as one block, with prices of 0."""
        spans = {k: edge[:2] for k, edge in enumerate(self.edges)}
        spans.update({len(self.edges) + v - 1: (0, v) for v in self.openings})

        def at(v: int) -> list[int]:
            return [k for k, ends in spans.items() if v in ends]

        head, tail, top = [], [], 0
        while leaves := [v for v in self.role if len(at(v)) == 1]:
            (k,) = at(leaves[0])
            tail.insert(0, block([sum(spans.pop(k)) - leaves[0], k]))
        while len(at(top)) == 1:
            (k,) = at(top)
            head.append(block([top, k]))
            top = sum(spans.pop(k)) - top
        ends, chains = [top, *(v for v in self.role if v != top and len(at(v)) > 2)], []
        for first in ends:
            while at(first):
                chain, v = [first], first
                while len(chain) == 1 or v not in ends:
                    chain.append(at(v)[0])
                    v = sum(spans.pop(chain[-1])) - v
                chains.append(chain)
        return [*head, block(*chains, prices=(0,) * len(ends)), *tail]


class Forger:
    """Claims all that the checker allows, with random shares and cutoffs, and divides where that is not enough."""

    def __init__(self, rng: random.Random, graph: Any, proof: Proof, goal: int) -> None:
        self.rng, self.goal, self.package = rng, goal, load_checker()
        self.checker = self.package.Checker(graph, proof[0])
        self.proof = proof[:1]
        for line in proof[1:]:
            self.take(line)
        while self.checker.section.open:
            self.work(max(self.checker.section.open))

    def take(self, line: dict[str, Any]) -> None:
        self.checker.step(*next(iter(line.items())))
        self.proof.append(line)

    def work(self, index: int) -> None:
        rng, section, bands = self.rng, self.checker.section, self.package.bands
        whole, states = section.open[index]
        states, precision, shares = bands.narrowed(whole, states), rng.choice([1, 1, 2, 3, 8]), []
        for chain, runs in zip(whole.chains[1:], states[1:]):
            costs = [bands.band_cost(whole, chain, band) for band in bands.bands(whole, chain, runs, precision)]
            part = rng.randint(0, 2)
            sums = [cost * part // 2 + rng.randint(-1, 1) for cost in costs]
            shares.append([b - a for a, b in zip([0, *sums], sums)])
        low = self.package.draws.Draws(self.package.draws.Node(whole, states), precision, 0, shares).low
        cutoff = self.goal + rng.randint(1, 20)
        self.take(draws(min(max(low, 0), HUGE), shares, index, precision=precision, cutoff=cutoff))
        left = enumerate(section.open[index].states)
        undecided = [(k, runs) for k, runs in left if runs and runs[0][0] < runs[-1][1]]
        if undecided and len(self.proof) < 80:
            (k, runs), at = rng.choice(undecided), rng.randint(0, 1)
            least, most = sorted(whole.chains[k].draw(x, at) for x in (runs[0][0], runs[-1][1]))
            self.take(carry(k, at, rng.randint(min(least + 1, most), most), index))
        else:
            self.take(close(index))


class RandomSites(Both):
    def test_no_accepted_bound_is_above_the_optimum(self, seed: int = 1, count: int = 150) -> None:
        """`verify` must also take each step, which shows that it keeps the same states, and no higher value."""
        rng, package, outcomes = random.Random(seed), load_checker(), Counter[str]()
        for _ in range(count):
            site = Tiny(rng)
            graph, best = self.file(site.table(), ".csv"), site.best()
            if not best:
                continue
            cost, arcs = best
            listed = site.blocks()
            proof = [*start((f"p{v}" for v in site.role), len(site.edges), sizes=site.sizes), blocks(*listed)]
            bridges = self.bridges(graph, proof)
            for prices in (each["prices"] for each in listed):
                prices[1:] = [rng.randint(0, 3) for _ in prices[1:]]
            forger = Forger(rng, package.read_graph(str(graph)), proof, cost - bridges)
            bound, proof = forger.checker.section.proven(), forger.proof
            self.assertLessEqual(bound, cost, site.table() + dump(proof).decode())
            outcomes["exact" if bound == cost else "gap"] += 1
            self.assertEqual(self.agree(graph, [*proof, end(arcs, cost, bound)]), "")
            self.assertIn("is above", self.agree(graph, [*proof, end(arcs, cost, bound + 1)]))
            k = rng.choice([k for k, line in enumerate(proof) if line.get("draws", {}).get("value", HUGE) < HUGE])
            self.assertIn("is above", self.agree(graph, changed(proof, k, value=proof[k]["draws"]["value"] + 1)))
        self.assertGreater(outcomes["exact"], count // 2, outcomes)

    def bridges(self, graph: Any, proof: Proof) -> int:
        return int(self.complaint(graph, [*proof, close(), end(bound=HUGE)]).split("above the ")[1].split()[0])

    def test_the_solver_reaches_the_optimum(self, seed: int = 2, count: int = 80) -> None:
        rng, used = random.Random(seed), 0
        for _ in range(count):
            site = Tiny(rng)
            graph, proof, best = self.file(site.table(), ".csv"), self.file(), site.best()
            sizes = ",".join(f"{n}:{factor}" for n, factor in site.sizes)
            self.run_binary("solve", graph, "--threads", 1, "--sizes", sizes, "--certificate", proof)
            # A site that has no layout even without its limits gets no proof.
            if best or proof.read_text():
                verdict = self.check_here(graph, proof)
                self.assertIn(f"cost {best[0]}, bound {best[0]}, exact" if best else "no layout", verdict, site.table())
                used += '"draws"' in proof.read_text()
        self.assertGreater(used, count // 8)


def streets(rng: random.Random, side: int) -> str:
    """A grid with three houses along each street."""
    rows = [COLUMNS]
    rows += [f"c{v},,,,,{'junction' if v else 'root'},0,0,,,," for v in range(side * side)]
    for v in range(side * side):
        for w in [v + 1] * (v % side < side - 1) + [v + side] * (v + side < side * side):
            way = [f"c{v}", *(f"h{v}-{w}-{k}" for k in range(3)), f"c{w}"]
            rows += [f"{house},,,,,terminal,{rng.randint(1, 4)},0,,,," for house in way[1:-1]]
            for a, b in zip(way, way[1:]):
                length = rng.randint(50, 400) / 10
                rows.append(f"{a},{b},{length},{length},,,,,,,,")
    return "\n".join(rows) + "\n"


class Streets(Both):
    def test_a_genuine_proof_and_its_forgeries(self) -> None:
        site = self.file(streets(random.Random(1), 4), ".csv")
        graph, proof = self.prove(site, "--cable-cost", 0.4, "--sizes", "1:35,7:62,12:64,24:68,48:76,96:90,300:130")
        self.accept([(graph, self.file(dump(proof)))], ", optimal; with --sizes 1:35,")
        at_blocks, k = find(proof, "blocks"), find(proof, "draws")
        first = proof[k]["draws"]
        listed = proof[at_blocks]["blocks"]["blocks"]
        for forged in (
            changed(proof, k, value=first["value"] * 2 + 1),
            changed(proof, k, cutoff=first["value"] // 2),
            changed(proof, k, shares=[[-x for x in numbers] for numbers in first["shares"]]),
            changed(proof, k, shares=[numbers[1:] for numbers in first["shares"]]),
            changed(proof, k, precision=first["precision"] + 1),
            changed(proof, at_blocks, blocks=listed[::-1]),
            changed(proof, at_blocks, blocks=listed[:-1]),
            changed(proof, -1, bound=proof[-1]["end"]["bound"] * 2),
            [line for line in proof if "draws" not in line],
            proof[:at_blocks] + proof[at_blocks + 1 :],
        ):
            self.assertNotEqual(self.agree(graph, forged, site), "")
