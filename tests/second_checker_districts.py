"""Tests of both checkers on `share` and `gather`.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_districts
"""

from __future__ import annotations

import pickle
import random
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from second_checker import (
    LARGE,
    Edge,
    Point,
    Proof,
    Site,
    changed,
    claimed,
    dump,
    encode,
    header,
    load_checker,
    potentials,
    random_site,
)
from second_checker_sparse import JUNCTION, NONE, ONE, OPTIONS, ROOT, TWO, BothCheckers, step

Line = dict[str, Any]
HUGE = 2**62


def district(own: Iterable[int], border: Iterable[int] = (), shares: dict[int, int] | None = None) -> dict[str, Any]:
    parts = shares or {}
    amounts = [parts[a] for a in sorted(parts)]
    return {"vertices": list(own), "border": list(border), "arcs": encode(list(parts)), "shares": amounts}


def share(*districts: object, node: int = 0) -> Line:
    return step("share", node=node, districts=list(districts))


def gather(cutoff: int = 0, remove: Iterable[int] = (), node: int = 0) -> Line:
    return step("gather", node=node, cutoff=cutoff, remove=encode(list(remove)))


def bound(node: int, value: int = -LARGE, cutoff: int = -LARGE, remove: Iterable[int] = (), price: int = 0) -> Line:
    return step("bound", node=node, root_price=price, value=value, cutoff=cutoff, remove=encode(list(remove)))


def branch(node: int, vertex: int, *arcs: int) -> Line:
    return step("branch", node=node, vertex=vertex, arcs=encode(list(arcs)))


def close(node: int) -> Line:
    return step("close", node=node)


def multipliers(k: int, w: dict[int, int]) -> Line:
    return {"multipliers": {"vertex": k, "shift": 0, "arcs": encode(list(w)), "values": [w[a] for a in sorted(w)]}}


def raised(proof: Proof, claim: str) -> Proof:
    """A copy whose last line claims one more."""
    (body,) = proof[-1].values()
    return changed(proof, -1, **{claim: body[claim] + 1})


class InProcess(BothCheckers):
    def both_accept(self, graph: Path, proof: Proof) -> None:
        self.check_here(graph, self.file(dump(proof)))
        self.verify_accepts(graph, proof)

    def both_refuse(self, graph: Path, proof: Proof, line: int, complaint: str = "") -> None:
        with self.assertRaisesRegex(load_checker().Invalid, f"^line {line}: .*{complaint}"):
            self.check_here(graph, self.file(dump(proof)))
        self.verify_rejects(graph, proof, line)


class Triangle(InProcess):
    """The root 1 and the terminals 2 and 3. The best layout costs 37, and has the arcs 0 and 2.

    arc      0      2      3      4
    ends   1 → 2  2 → 3  3 → 2  1 → 3
    s, t   1, 10  2, 20  2, 20  5, 40
    """

    POINTS = (ROOT, ONE, TWO)
    EDGES = (Edge(0, 1, 1, 10, ""), Edge(1, 2, 2, 20, ""), Edge(0, 2, 5, 40, ""))
    WEST, EAST = district([1, 2]), district([3], [2], {0: 4})
    SHARE = share(WEST, EAST)
    # The best that the two districts can prove.
    BOUNDS = (bound(1, 7), multipliers(3, {0: 4}), bound(2, 30))

    def setUp(self) -> None:
        super().setUp()
        self.build()

    def build(
        self,
        points: Iterable[Point] = POINTS,
        edges: Iterable[Edge] = EDGES,
        max_roots: int | None = None,
        layout: tuple[float, list[int]] | None = None,
        **members: int,
    ) -> None:
        site = Site(list(points), list(edges), max_roots)
        self.graph = self.file(site.table(), ".csv")
        self.header = {**header(site, version=2), "exponent": 0, **members}
        self.header["options"].update(OPTIONS)
        self.cost, self.layout = layout or site.layouts()[0]

    def end(self, value: int = 0) -> Line:
        return {"end": {"arcs": encode(self.layout), "cost": self.cost, "bound": value, "optimal": False}}

    def holds(self, *steps: Line) -> None:
        """Both checkers must accept the steps, once node 0 is gathered and closed, if it has yet to be."""
        names = [name for line in steps for name, body in line.items() if body.get("node") == 0]
        rest = {"share": [gather(), close(0)], "gather": [close(0)], "bound": [close(0)]}.get(names[-1], [])
        self.both_accept(self.graph, [self.header, *steps, *rest, self.end()])

    def fails(self, complaint: str, *steps: Line) -> None:
        """Both checkers must refuse the last step."""
        self.both_refuse(self.graph, [self.header, *steps, self.end()], len(steps) + 1, complaint)

    def at_most(self, claim: str, *steps: Line) -> None:
        """The last step holds, but not if it claims one more."""
        self.holds(*steps)
        self.fails({"value": "the value", "cutoff": "below the cutoff"}[claim], *raised(list(steps), claim))

    def proves(self, value: int, *steps: Line) -> None:
        """The steps leave no node open, and `end` may claim just this bound."""
        proof = [self.header, *steps, self.end(value)]
        self.both_accept(self.graph, proof)
        self.both_refuse(self.graph, raised(proof, "bound"), len(proof), "the bound")

    def lacks(self, node: int, a: int, *steps: Line) -> None:
        self.fails(f"arc {a} is not available", *steps, bound(node, remove=[a]))


class Share(Triangle):
    def test_forged_districts(self) -> None:
        self.holds(self.SHARE)
        self.holds(share(district([3], [2, 1]), district([2], [3]), district([1])))
        for districts, complaint in (
            ([], "two or more"),
            ([district([1, 2, 3])], "two or more"),
            ([district([1, 2, 3]), district([], [2])], "no vertex of its own"),
            ([district([1]), district([3], [2])], "each vertex once"),
            ([self.WEST, district([2, 3])], "each vertex once"),
            ([district([1, 1]), district([3])], "repeats"),
            ([self.WEST, district([3, 0])], "a vertex must be"),
            ([self.WEST, district([3, 4])], "no vertex 4"),
            ([self.WEST, district([3], [3])], "repeats"),
            ([self.WEST, district([3], [2, 2])], "repeats"),
            ([self.WEST, district([3], [0])], "a vertex must be"),
            ([self.WEST, district([3], [4])], "no vertex 4"),
            ([self.WEST, district([3], [2], {2: 1})], "arc 2 is not available"),
            ([self.WEST, district([3], [1], {0: 1})], "arc 0 is not available"),
            ([self.WEST, district([3], [1], {1: 1})], "arc 1 is not available"),
            ([self.WEST, district([3], [2], {0: 0})], "each of shares"),
            ([self.WEST, district([3], [2], {0: -1})], "each of shares"),
            ([self.WEST, {**self.EAST, "shares": []}], "differ in length"),
            ([self.WEST, {**self.EAST, "shares": [1, 1]}], "differ in length"),
            ([self.WEST, {**self.EAST, "arcs": [0, 0], "shares": [1, 1]}], "repeats an id"),
        ):
            with self.subTest(districts=districts):
                self.fails(complaint, share(*districts))

    def test_only_what_the_node_still_has(self) -> None:
        self.fails("arc 0 is not available", bound(0, remove=[0]), self.SHARE)
        contract = step("contract", vertices=[1])
        self.holds(contract, share(district([2]), self.EAST))
        self.fails("no vertex 1", contract, self.SHARE)
        self.fails("no vertex 1", contract, share(district([2], [1]), self.EAST))

    def test_shares_add_up_to_at_most_t(self) -> None:
        self.holds(share(self.WEST, district([3], [2], {0: 10})))
        self.fails("more than its t", share(self.WEST, district([3], [2], {0: 11})))
        self.holds(share(district([1], [2], {0: 6}), district([2]), self.EAST))
        self.fails("more than its t", share(district([1], [2], {0: 7}), district([2]), self.EAST))

    def test_shares_do_not_wrap_around(self) -> None:
        self.build([ROOT, ONE, TWO, JUNCTION, JUNCTION])
        self.fails("more than its t", share(district([2]), *(district([v], [2], {0: HUGE}) for v in (1, 3, 4, 5))))

    def test_owner_pays_what_is_left(self) -> None:
        self.at_most("value", self.SHARE, bound(1, 10 - 4 + 1))
        three = share(district([1], [2], {0: 5}), district([2]), self.EAST)
        self.at_most("value", three, bound(2, 10 - 5 - 4 + 1))

    def test_border_pays_its_share_and_has_no_cables(self) -> None:
        self.at_most("value", self.SHARE, branch(2, 2, 0), bound(3, 4 + 20 + 2 * 3))
        self.at_most("value", self.SHARE, branch(2, 2, 3), bound(3, 0 + 40 + 2 * 5))

    def test_border_has_an_unused_arc(self) -> None:
        self.at_most("value", self.SHARE, bound(2, 20 + 2 * 3))
        self.holds(self.SHARE, bound(2, remove=[9]))
        self.lacks(1, 9, self.SHARE)
        self.lacks(0, 9, self.SHARE, gather())
        self.fails("not a terminal", self.SHARE, multipliers(2, {0: 1}), bound(2))
        # So has the sole root, though the model gives it none.
        self.holds(share(self.WEST, district([3], [1])), bound(2, remove=[7]))

    def test_district_has_only_arcs_into_it(self) -> None:
        self.lacks(1, 2, self.SHARE)
        self.lacks(2, 6, self.SHARE)

    def test_arc_from_outside(self) -> None:
        apart = share(self.WEST, district([3]))
        self.at_most("value", apart, bound(2, 20 + 2 * (1 + 2)))
        self.at_most("value", apart, branch(1, 2, 3), bound(3, 20 + (3 + 2)))
        # D is that of the node as it stands.
        self.at_most("value", bound(0, remove=[2]), apart, branch(1, 2, 3), bound(3, 20 + (5 + 2)))

    def test_arc_from_out_of_reach(self) -> None:
        self.build([*self.POINTS, JUNCTION], [*self.EDGES, Edge(3, 2, 1, 1, "")])
        cut_off = bound(0, remove=[7])
        self.holds(share(district([1, 2, 4]), district([3])), bound(2, remove=[6]))
        self.lacks(2, 6, cut_off, share(district([1, 2, 4]), district([3])))
        self.holds(cut_off, share(district([1, 2, 4]), district([3], [4])), bound(2, remove=[6]))
        # It may have a share, though it is left out.
        self.holds(cut_off, share(district([1, 2], [3], {6: 1}), district([3, 4])))

    def test_far_is_not_out_of_reach(self) -> None:
        # D passes 2^64 on the way to the terminal, which has no cables.
        n = 140
        edges = [Edge(v, v + 1, 2**57, 1, "") for v in range(n - 1)]
        self.build([ROOT, *[JUNCTION] * (n - 2), NONE], edges, layout=(n - 1, list(range(0, 2 * n, 2))))
        self.at_most("value", share(district(range(1, n)), district([n])), bound(2, 1))

    def test_junction(self) -> None:
        self.build([ROOT, JUNCTION, TWO])
        self.at_most("value", self.SHARE, bound(1, 0))
        self.at_most("value", self.SHARE, multipliers(3, {0: 4}), bound(2, 30))
        self.at_most("value", self.SHARE, branch(2, 2, 9), bound(4, 30))
        self.fails("arc 9 is not available", share(self.WEST, district([3], [2], {9: 1})))

    def test_required_edge(self) -> None:
        self.build(edges=[self.EDGES[0]._replace(status="required"), *self.EDGES[1:]], penalty=100)
        self.fails("more than its t", share(self.WEST, district([3], [2], {0: 1})))
        free = share(self.WEST, district([3], [2]))
        # Only the owner gets the refund, and only the shared node has C.
        self.at_most("value", free, bound(1, 10 - 100 + 1))
        self.at_most("value", free, branch(2, 2, 0), bound(3, 26))
        self.proves(37, free, bound(1, -89), bound(2, 26), gather(), close(0))
        self.at_most("cutoff", free, bound(1, -89), bound(2, cutoff=50, remove=[4]), gather(61, [4]))

    def test_refund_into_a_junction(self) -> None:
        self.build([ROOT, JUNCTION, TWO])

        def thin(*threshold: int | None) -> Line:
            return {"thin": {"distance": [0] * 4, "threshold": [None, None, *threshold]}}

        apart = share(self.WEST, district([3]))
        self.holds(thin(0, None), apart)
        self.holds(thin(None, -1), apart)
        self.fails("t < 0", thin(-1, None), apart)

    def test_opening_arcs_and_no_limit_on_roots(self) -> None:
        self.build([Point("root", 0, 8), ONE, Point("root", 0, 9)], max_roots=1)
        self.holds(bound(0, price=1))
        opening = share(district([1, 3]), district([2], [1], {6: 8}))
        self.fails("more than its t", share(district([1, 3]), district([2], [1], {6: 9})))
        self.fails("root_price", opening, bound(1, price=1))
        self.at_most("value", opening, branch(1, 1, 6), branch(3, 3, 10), bound(5, 0 + 9))
        self.at_most("value", opening, branch(2, 1, 6), bound(3, 8 + 10 + 1))

    def test_potentials_go_by_the_distances_in_the_district(self) -> None:
        self.at_most("value", self.SHARE, potentials(3, {2: 4, 3: 4}), bound(2, 30))
        self.fails("does not have", self.SHARE, potentials(3, {1: 4}), bound(2))

    def test_no_other_steps_in_a_district(self) -> None:
        # Node 1 is a district's first node, and node 3 follows from it.
        start = (share(district([2, 3]), district([1])), bound(1, remove=[2, 3]))
        outside = (bound(0, remove=[2, 3]), step("contract", vertices=[1]))
        two = [district([2]), district([3])]
        for line, after in (
            (step("dominate", by=[], remove=[]), [close(0)]),
            (step("contract", vertices=[]), [close(0)]),
            (step("bypass", vertices=[]), [close(0)]),
            (step("merge", pairs=[]), [close(0)]),
            (step("reroute", arcs=[], paths=[]), [close(0)]),
            (step("detach", vertices=[], tops=[]), [close(0)]),
            (step("split", parts=[[2], [3]]), [close(1), close(2)]),
            (share(*two), []),
        ):
            with self.subTest(line=line):
                self.holds(*outside, line, *after)
                self.fails("in a district", *changed([*start, line], -1, node=1))
                self.fails("in a district", *changed([start[0], branch(1, 2, 0), line], -1, node=3))

    def test_shared_node_is_not_open(self) -> None:
        for line in (bound(0), branch(0, 2, 0), close(0), step("contract", vertices=[]), self.SHARE):
            with self.subTest(line=line):
                self.fails("node 0 is not open", self.SHARE, line)

    def test_nothing_ends_before_the_gather(self) -> None:
        limit = {"limit": {"exponent": 0, "unit": 1, "length_exponent": 0, "loads": [3], "shares": False}}
        self.holds(self.SHARE, gather(), close(0), limit, close(0))
        for line in (self.end(), limit):
            self.fails("waits for a gather", self.SHARE, close(1), close(2), line)


class Gather(Triangle):
    def test_bounds_add_up(self) -> None:
        self.proves(37, self.SHARE, *self.BOUNDS, gather(), close(0))
        self.proves(37, self.SHARE, *self.BOUNDS, close(1), close(2), gather(), close(0))

    def test_district_without_a_bound(self) -> None:
        self.proves(0, self.SHARE, bound(2, 26), gather(), close(0))

    def test_best_bound_of_the_node_is_kept(self) -> None:
        self.proves(37, bound(0, 37), self.SHARE, bound(1, 7), bound(2, 26), gather(), close(0))
        self.proves(37, self.SHARE, *self.BOUNDS, gather(), bound(0, 1), close(0))

    def test_lesser_branch_counts(self) -> None:
        start = (self.SHARE, bound(1, 7), bound(2, 20), branch(2, 3, 4), bound(3, 50))
        self.proves(7 + 20, *start, gather(), close(0))
        self.proves(7 + 26, *start, bound(4, 26), gather(), close(0))

    def test_cutoff_in_a_district_caps_it(self) -> None:
        self.proves(7 + 5, self.SHARE, bound(1, 7), bound(2, cutoff=5, remove=[2]), bound(2, 50), gather(), close(0))

    def test_arc_that_a_bound_removed(self) -> None:
        start = (self.SHARE, bound(1, 7), bound(2, cutoff=50, remove=[4]))
        self.at_most("cutoff", *start)
        self.at_most("cutoff", *start, gather(7 + 50, [4]))
        self.lacks(0, 4, *start, gather(57, [4]))

    def test_arc_of_a_closed_branch(self) -> None:
        start = (self.SHARE, bound(1, 7), bound(2, 26), branch(2, 3, 4), bound(3, 50))
        self.at_most("cutoff", *start, close(3), gather(7 + 50, [4]))
        self.fails("still in an open node", *start, gather(0, [4]))
        self.fails("still in an open node", *start, close(3), gather(0, [2, 4]))

    def test_every_closed_node_counts(self) -> None:
        start = (self.SHARE, bound(1, 7), branch(2, 3, 4), bound(3, 50), close(3))
        self.at_most("cutoff", *start, bound(4, 26), close(4), gather(7 + 26, [4]))
        self.fails("below the cutoff", *start, close(4), gather(-HUGE, [4]))

    def test_only_the_owner_must_lose_the_arc(self) -> None:
        self.at_most("cutoff", self.SHARE, bound(2, 26), bound(1, cutoff=25, remove=[3]), gather(25 + 26, [3]))
        self.fails("still in an open node", self.SHARE, *self.BOUNDS, bound(2, remove=[3]), gather(-HUGE, [3]))

    def test_each_arc_goes_by_its_own_district(self) -> None:
        start = (self.SHARE, bound(1, 7, 25, [3]), bound(2, 26, 50, [4]))
        self.at_most("cutoff", *start, gather(7 + 50, [4]))
        self.at_most("cutoff", *start, gather(25 + 26, [3, 4]))

    def test_other_district_without_a_bound(self) -> None:
        self.fails("below the cutoff", self.SHARE, bound(2, cutoff=50, remove=[4]), gather(-HUGE, [4]))

    def test_infinite_rest(self) -> None:
        self.build([*self.POINTS, JUNCTION], [*self.EDGES, Edge(3, 2, 1, 1, "")])
        start = (bound(0, remove=[7]), share(district([1, 2, 4]), district([3])))
        self.holds(*start, bound(1, -HUGE), bound(2), gather(HUGE, [6]))
        self.fails("below the cutoff", *start, bound(2), gather(-HUGE, [6]))

    def test_owner_without_a_bound(self) -> None:
        # Its own low is not in the sum.
        start = [self.SHARE, bound(1, 7), branch(2, 3, 4), bound(3, 50), close(3)]
        self.at_most("cutoff", *start, gather(57, [4]))

    def test_sums_do_not_wrap_around(self) -> None:
        self.build([ROOT, ONE, TWO, JUNCTION, JUNCTION])
        start = (share(*(district([v]) for v in range(1, 6))), *(bound(k, -HUGE) for k in range(1, 6)))
        self.proves(0, *start, gather(), close(0))
        self.fails("below the cutoff", *start, close(3), gather(-HUGE, [4]))

    def test_only_arcs_into_terminals_go(self) -> None:
        self.build([ROOT, JUNCTION, TWO])
        start = (self.SHARE, bound(1, 0), bound(2, 26), close(1), close(2))
        self.holds(*start, gather(26, [2, 4, 6]))
        for a in (0, 9):
            self.fails("enters no terminal", *start, gather(0, [a]))
        self.fails("arc 1 is not available", *start, gather(0, [1]))

    def test_cutoff_caps_the_node_if_an_arc_went(self) -> None:
        start = (self.SHARE, *self.BOUNDS, close(2))
        self.proves(12, *start, gather(12, [4]), close(0))
        self.proves(37, *start, gather(12), close(0))
        self.proves(37, *start, gather(HUGE), close(0))

    def test_only_the_sum_is_rounded_up(self) -> None:
        self.build(edges=[Edge(0, 1, 5, 10, ""), Edge(1, 2, 5, 20, ""), Edge(0, 2, 25, 40, "")], unit=5)
        self.at_most("value", self.SHARE, bound(1, 11))
        self.at_most("value", self.SHARE, branch(1, 2, 0), bound(3, 11))
        self.at_most("cutoff", self.SHARE, bound(1, cutoff=11, remove=[0]))
        self.proves(55, self.SHARE, bound(1, 11), bound(2, 40), gather(), close(0))
        self.proves(50, self.SHARE, bound(1, 10), bound(2, 40), gather(), close(0))
        self.at_most("cutoff", self.SHARE, bound(1, 11), bound(2, cutoff=90, remove=[4]), gather(105, [4]))
        # Outside the districts, an L of 54 is still rounded up.
        self.at_most("value", self.SHARE, gather(), multipliers(3, {4: 21}), bound(0, 55))

    def test_node_is_as_it_was(self) -> None:
        start = (self.SHARE, bound(1, remove=[0]), bound(2, remove=[2]), gather())
        self.at_most("value", *start, bound(0, 37))
        self.holds(*start, bound(0, remove=[0, 2]))

    def test_node_must_wait_for_it(self) -> None:
        self.fails("does not wait", gather())
        self.fails("does not wait", close(0), gather())
        self.fails("does not wait", self.SHARE, gather(node=1))
        self.fails("does not wait", self.SHARE, gather(node=3))
        self.fails("does not wait", self.SHARE, gather(), gather())
        self.fails("node 0 is still open", self.SHARE, gather(), self.end())

    def test_districts_are_closed(self) -> None:
        for node in (1, 3, 4):
            self.fails(f"node {node} is not open", self.SHARE, branch(2, 3, 4), gather(), bound(node))

    def test_second_share_starts_afresh(self) -> None:
        first = (self.SHARE, bound(1, 7), bound(2, 26), gather(), share(self.WEST, district([3])))
        self.proves(33, *first, bound(3, 11), gather(), close(0))
        self.proves(37, *first, bound(3, 11), bound(4, 26), gather(), close(0))
        self.fails("below the cutoff", *first, bound(4, cutoff=50, remove=[4]), gather(0, [4]))
        self.fails("node 1 is not open", *first, bound(1))

    def test_branch_after_it(self) -> None:
        start = (self.SHARE, bound(1, 7), bound(2, 26), gather(), branch(0, 3, 4))
        self.proves(37, *start, bound(3, 61), bound(4, 37), close(3), close(4))
        self.proves(33, *start, bound(3, 61), close(3), close(4))

    def test_two_shared_nodes_at_once(self) -> None:
        start = (branch(0, 3, 4), share(self.WEST, self.EAST, node=1), share(self.WEST, self.EAST, node=2))
        # The nodes 7 and 8 follow from node 3, and so belong to node 1.
        work = (branch(3, 2, 0), bound(7, 7), bound(8, 27), bound(4, 50), bound(5, 7))
        self.proves(33, *start, *work, gather(node=1), bound(6, 26), gather(node=2), close(1), close(2))
        self.holds(*start, gather(node=2), *work[:4], gather(node=1), close(1), close(2))
        self.fails("node 1 still waits", *start, gather(node=2), close(2), close(3), close(4), self.end())


class Format(Triangle):
    def test_version_1_has_neither_step(self) -> None:
        self.build(version=1)
        for line in (self.SHARE, gather()):
            self.fails("version 1 has no such step", line)

    def test_neither_uses_up_multipliers(self) -> None:
        for line in (multipliers(3, {0: 4}), potentials(3, {3: 4})):
            self.fails("must be followed by a bound", line, self.SHARE)
            self.fails("must be followed by a bound", self.SHARE, line, gather())

    def test_wrong_type_in_every_member(self) -> None:
        wrong: list[object] = [None, "1", {}, [[]], [True], [2.0], [-1], HUGE + 1]
        for new in wrong:
            with self.subTest(new=new):
                self.fails("", share(self.WEST, new))
                for name in ("node", "districts"):
                    self.fails("", *changed([self.SHARE], -1, **{name: new}))
                for name in self.EAST:
                    self.fails("", share(self.WEST, {**self.EAST, name: new}))
                for name in ("node", "cutoff", "remove"):
                    self.fails("", *changed([self.SHARE, gather()], -1, **{name: new}))

    def test_missing_member(self) -> None:
        for name in self.WEST:
            self.fails("the members", share({key: self.WEST[key] for key in self.WEST if key != name}, self.EAST))


class DistrictForger:
    """Shares node 0 at random, and makes each claim as high, and each removal as large, as the checker lets it."""

    def __init__(self, graph: Path, site: Site, rng: random.Random) -> None:
        self.module = load_checker()
        self.rng = rng
        unit = rng.choice([1, 1, 3, 4])
        self.proof = [header(site, unit, unit * rng.choice([0, 20, 100]), version=2)]
        self.proof[0]["options"].update(OPTIONS)
        self.checker = self.module.Checker(self.module.read_graph(graph), self.proof[0])
        self.checker.node(0)
        self.saved = pickle.dumps(self.checker)
        # Proofs whose last step goes just too far.
        self.refused: list[Proof] = []

    def take(self, lines: Proof) -> None:
        for line in lines:
            self.checker.step(*next(iter(line.items())))
        self.proof += lines
        self.saved = pickle.dumps(self.checker)

    def allowed(self, lines: Proof) -> bool:
        """Tries the lines, and leaves the checker as it was."""
        try:
            for line in lines:
                self.checker.step(*next(iter(line.items())))
        except self.module.Invalid:
            return False
        self.checker = pickle.loads(self.saved)
        return True

    def highest(self, lines: Proof, claim: str) -> int:
        low, high = -LARGE, LARGE
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.allowed(changed(lines, -1, **{claim: middle})) else (low, middle)
        return low

    def push(self, lines: Proof, claim: str) -> Proof:
        """The lines with the highest claim in the last. One more is noted as refused, unless any claim holds."""
        most = self.highest(lines, claim)
        lines = changed(lines, -1, **{claim: most})
        if most < LARGE - 1:
            self.refused.append([*self.proof, *raised(lines, claim)])
        return lines

    def remove(self, lines: Proof, arcs: list[int]) -> Proof:
        """The lines, with the highest cutoff that one of the arcs allows, and all arcs that may go at that cutoff."""
        possible = [a for a in arcs if self.allowed(changed(lines, -1, cutoff=-LARGE, remove=[a]))]
        if not possible:
            return lines
        # The best of a few, since a low cutoff claims too little to be false.
        trials = [changed(lines, -1, remove=[a]) for a in self.rng.sample(possible, min(len(possible), 3))]
        lines = self.push(max(trials, key=lambda trial: self.highest(trial, "cutoff")), "cutoff")
        lost = [a for a in possible if self.allowed(changed(lines, -1, remove=[a]))]
        kept = [a for a in arcs if a not in lost]
        if kept:
            self.refused.append([*self.proof, *changed(lines, -1, remove=encode([*lost, self.rng.choice(kept)]))])
        return changed(lines, -1, remove=encode(lost))

    def share(self) -> None:
        rng, node = self.rng, self.checker.open[0]
        vertices = rng.sample(sorted(node.into), len(node.into))
        count = rng.choice([2, 2, 3])
        left = {a: arc.t for a, arc in node.arcs().items()}
        districts, eagerness = [], rng.choice([0.1, 0.2, 0.7])
        for g in range(count):
            own = vertices[g::count]
            border = [v for v in vertices if v not in own and rng.random() < 0.7]
            shares = {}
            for a in (a for v in border for a in node.into[v]):
                if left[a] > 0 and rng.random() < eagerness:
                    shares[a] = rng.randint(1, left[a])
                    left[a] -= shares[a]
            districts.append(district(own, border, shares))
        self.take([share(*districts)])

    def search(self, index: int, depth: int) -> dict[int, int]:
        """Branches on a node of a district, and returns the value of each leaf."""
        rng, into = self.rng, self.checker.open[index].into
        undecided = [v for v in sorted(into) if len(into[v]) > 1]
        if not undecided or not depth:
            return {index: self.bound(index)}
        if rng.random() < 0.1:
            self.bound(index)
            return self.search(index, depth - 1)
        # A gather can remove only arcs into own vertices.
        own = self.checker.records[index].district.own
        v, first = rng.choice([v for v in undecided if v in own] or undecided), len(self.checker.records)
        self.take([branch(index, v, *rng.sample(sorted(into[v]), rng.randint(1, len(into[v]) - 1)))])
        return {**self.search(first, depth - 1), **self.search(first + 1, depth - 1)}

    def bound(self, index: int) -> int:
        rng, node = self.rng, self.checker.open[index]
        arcs = node.arcs()
        lines = self.push([bound(index)], "value")
        # Random multipliers mostly do harm, so only those that help are kept.
        for k in sorted(node.terminals()):
            for _ in range(4):
                w = {a: rng.randint(1, arc.t) for a, arc in arcs.items() if arc.t > 0 and rng.random() < 0.5}
                if self.allowed([multipliers(k, w), *raised(lines, "value")]):
                    lines = self.push([multipliers(k, w), *lines], "value")
                    break
        self.take(self.remove(lines, sorted(arcs)) if rng.random() < 0.15 else lines)
        return int(lines[-1]["bound"]["value"])

    def forge(self) -> dict[str, Any]:
        """Shares and gathers node 0 once, and returns the members of the gather."""
        arcs, first = sorted(self.checker.open[0].arcs()), len(self.checker.records)
        self.share()
        for index in range(first, len(self.checker.records)):
            values = self.search(index, self.rng.randint(1, 3))
            # The dearest leaves are closed, as a solver would close them.
            for leaf in sorted(values, key=values.__getitem__)[self.rng.choice([0, 1, 1, 1, 2]) :]:
                self.take([close(leaf)])
        self.take(self.remove([gather()], arcs))
        return dict(self.proof[-1]["gather"])


class Forgeries(InProcess):
    SITES = 80

    def test_no_false_claim_and_no_disagreement(self) -> None:
        rng = random.Random(8)
        seen: Counter[str] = Counter()
        for _ in range(self.SITES):
            site = random_site(rng, rng.choice([4, 5]))
            graph, layouts = self.file(site.table(), ".csv"), site.layouts()
            optimum, arcs = layouts[0]
            forger = DistrictForger(graph, site, rng)
            plain = forger.highest([bound(0)], "value")
            for _ in range(rng.choice([1, 1, 2])):
                body = forger.forge()
                lost, case = set(accumulate(body["remove"])), f"\n{site.table()}\n{dump(forger.proof).decode()}"
                # The model counts in quarters.
                costs = [4 * cost for cost, other in layouts if lost.intersection(other)]
                self.assertLessEqual(body["cutoff"], min(costs, default=LARGE), case)
                seen["removed above the optimum"] += bool(costs) and body["cutoff"] > 4 * optimum
                seen["removed"] += bool(lost)
                seen["tight cutoff"] += body["cutoff"] == min(costs, default=None)
                layouts = [(cost, other) for cost, other in layouts if not lost.intersection(other)]
            forger.take([close(0)])
            end = {"end": {"arcs": encode(arcs), "cost": optimum, "bound": 0, "optimal": False}}
            proof = [*forger.proof, *forger.push([end], "bound")]
            self.assertLessEqual(claimed(proof), optimum, case)
            seen["tight bound"] += claimed(proof) == optimum
            seen["above the plain bound"] += 4 * claimed(proof) > max(plain, 0)
            self.both_accept(graph, proof)
            inside = [refused for refused in forger.refused if "bound" in refused[-1]]
            outside = [refused for refused in forger.refused if "bound" not in refused[-1]]
            for refused in [*outside, *rng.sample(inside, min(len(inside), 2))]:
                self.both_refuse(graph, [*refused, end], len(refused))
        # A forger that proved little would find nothing.
        for name in ("removed", "above the plain bound"):
            self.assertGreater(seen[name], self.SITES // 3, name)
        for name in ("removed above the optimum", "tight cutoff", "tight bound"):
            self.assertGreater(seen[name], self.SITES // 10, name)
