"""Tests of the second checker on version 3: endpoints, drops and their route ends.

second_checker.py runs them. Alone, from tests/: python3 -m unittest second_checker_drops
"""

from __future__ import annotations

from typing import Any

from second_checker import Case, Proof, changed, dump, encode, load_checker
from second_checker_limits import CLOSE, COLUMNS, HUGE, end, limit
from second_checker_sparse import OPTIONS, step

#      A - B      R and S are roots, and J is a junction. S and A are endpoints.
#     /   /       R-A and J-B are drops.
#    R - J - S
STREET = f"""{COLUMNS}
R,,,,,root,0,0,,,,,0,0
S,,,,endpoint,root,0,50,,,,,8,0
A,,,,endpoint,terminal,1,0,,,,,2,2
B,,,,,terminal,2,0,,,,,6,2
J,,,,,junction,0,0,,,,,4,0
R,A,0,2,drop,,,,2,,,,,
A,B,0,1,,,,,2,,,,,
R,J,0,4,,,,,2,,,,,
J,B,0,3,drop,,,,2,,,,,
J,S,0,1,,,,,2,,,,,
"""
R, S, A, B, J = range(1, 6)
RA, AR, AB, BA, RJ, JR, JB, BJ, JS, SJ, OPEN_R, NO_R, OPEN_S = range(13)
LAYOUT = [OPEN_R, RA, RJ, JB]  # 4 of street and 5 of drops.
# A way through A puts three cables on its drop.
NO_ENDPOINTS = STREET.replace("endpoint", "").replace("R,A,0,2,drop,,,,2", "R,A,0,2,drop,,,,3")
SIZES = {"sizes": [[1, 1], [2, 3]]}


def street(*steps: dict[str, Any], **options: object) -> Proof:
    """A proof for STREET, at a trench price of 10."""
    options = {**OPTIONS, "cable_cost": 1, "trench_cost": 10, "max_roots": None, **options}
    header = {"format": "cabletrench-certificate", "version": 3, "options": options, "vertices": list("RSABJ")}
    return [{**header, "edges": 5, "exponent": 0, "unit": 1, "penalty": 0}, *steps]


def bound(value: int) -> dict[str, Any]:
    return step("bound", root_price=0, value=value, cutoff=0, remove=[])


def duals(value: int, *rows: object) -> dict[str, Any]:
    return step("duals", flow=[0] * 5, rows=[[1, row] for row in rows], value=value, cutoff=HUGE)


def price(arcs: list[int], floor: list[int]) -> dict[str, Any]:
    return {
        "price": {"distance": [0] * 6, "root_price": 0, "arcs": encode(arcs), "floor": floor, "value": 0, "cutoff": 0}
    }


class Street(Case):
    def says(self, words: str, proof: Proof, table: str = STREET) -> None:
        """The words are in the complaint, or in the verdict, which follows "holds: "."""
        try:
            outcome = "holds: " + self.check_here(self.file(table, ".csv"), self.file(dump(proof)))
        except load_checker().Invalid as error:
            outcome = str(error)
        self.assertIn(words, outcome)


class Endpoints(Street):
    def test_no_layout_passes_through_one(self) -> None:
        for arcs, cost, arc in (([OPEN_R, RA, AB], 30, AB), ([*LAYOUT, JS], 100, JS)):
            for steps in ([CLOSE], [CLOSE, limit(), CLOSE]):
                proof = street(*steps, end(arcs, cost))
                self.says(f"arc {arc} is not available for the layout", proof)
                self.says("holds", proof, NO_ENDPOINTS)

    def test_a_layout_may_start_and_end_at_one(self) -> None:
        self.says("holds", street(CLOSE, end([OPEN_R, RA, OPEN_S, SJ, JB], 110)))

    def test_the_bound_knows_of_them(self) -> None:
        # B may not hang on A, so it takes its drop, and then A is cheapest on B.
        self.says("holds", street(bound(40), CLOSE, end(LAYOUT, 90, 40)))
        self.says("above the 40", street(bound(41)))
        self.says("above the 30", street(bound(40)), NO_ENDPOINTS)

    def test_no_step_has_their_arcs(self) -> None:
        for arc, head in ((AB, B), (AR, R), (JS, S)):
            self.says(f"arc {arc} is not available", street(step("branch", vertex=head, arcs=[arc])))
            self.says(f"arc {arc} is not available", street(price([arc], [0] * 6)))
            self.says("not a trench arc", street(CLOSE, limit(), duals(0, {"feed": [arc, 0]})))

    def test_thin_and_price_need_no_detour_on_their_arcs(self) -> None:
        table = STREET.replace("J,B,0,", "J,B,5,")
        distance = [0, 0, 0, 0, 5, 0]
        for first in ({"thin": {"threshold": [None] * 6}}, price([], [0] * 6)):
            proof = changed(street(first, CLOSE, end(LAYOUT, 100)), 1, distance=distance)
            self.says("holds", proof, table)
            self.says(f"arc {AB} has a negative detour", proof, table.replace("endpoint", ""))


class Drops(Street):
    def test_the_layout_pays_the_drop_price(self) -> None:
        for options, cost in (({}, 90), ({"drop_cost": 4}, 60), ({"drop_cost": 0}, 40), ({"drop_cost": 20}, 140)):
            self.says(f"cost {cost}, bound 0", street(CLOSE, end(LAYOUT, cost), **options))
        self.says("the layout costs 140", street(CLOSE, end(LAYOUT, 90), drop_cost=20))
        table = STREET.replace("3,drop", "3,existing drop")
        self.says("cost 48, bound 0", street(CLOSE, end(LAYOUT, 48), drop_cost=4), table)

    def test_the_model_pays_it(self) -> None:
        self.says("holds", street(bound(20), CLOSE, end(LAYOUT, 60, 20), drop_cost=4))
        self.says("above the 20", street(bound(21), drop_cost=4))
        self.says("holds", street(price([], [0, 0, 0, 0, 12, 0]), CLOSE, end(LAYOUT, 60), drop_cost=4))
        self.says(f"arc {JB} is not listed", street(price([], [0, 0, 0, 0, 13, 0]), drop_cost=4))

    def test_sizes_multiply_it(self) -> None:
        # The two cables of B take the larger size: 3 * (40 + 12), and 8 for the drop of A.
        options: dict[str, Any] = {"drop_cost": 4, "limits": SIZES}
        self.says("cost 164, bound 44", street(CLOSE, limit(), duals(44), CLOSE, end(LAYOUT, 164, 44), **options))
        self.says("above the 44", street(CLOSE, limit(), duals(45), **options))
        self.says("above the 20", street(bound(21), **options))
        self.says("the price of a size is too large", street(drop_cost=1e308, limits=SIZES))

    def test_a_route_ends_where_its_row_says(self) -> None:
        # With A and B swapped, the drops cross at (3, 1), unless that of A ends there or before.
        table = STREET.replace(",2,2\n", ",6.0,2\n").replace(",6,2\n", ",2,2\n")
        proof = street(CLOSE, end(LAYOUT, 90), limits={"no_crossings": True})
        clique = [*proof[:2], limit(), duals(0, {"clique": encode([RA, JB])}), CLOSE, proof[2]]
        # The last end is beyond the crossing only if its fractions count.
        for x, y, cross in (("", "", True), (3, 1, False), (1.5, 0.5, False), (3.375, 1.125, True)):
            ended = table.replace("R,A,0,2,drop,,,,2,,,,,", f"R,A,0,2,drop,,,,2,,,,{x},{y}")
            self.says("edges 0 and 3 of the layout cross" if cross else "holds", proof, ended)
            # Where they cross, the clique holds, and the proof gets as far as its layout.
            self.says("of the layout cross" if cross else "may both be in a layout", clique, ended)

    def test_the_options(self) -> None:
        for drops in ("clear", "nearest"):
            proof = street(CLOSE, end(LAYOUT, 65), drops=drops, drop_cost=5)
            self.says(f"; with --drops {drops} --drop-cost 5", proof)
        for bad in ("all", None, 1, ["clear"]):
            self.says("drops must be clear or nearest", street(drops=bad))
        for bad in (-1, None, "4", True):
            self.says("drop_cost must be a finite number", street(drop_cost=bad))
        for version in (1, 2):
            for member, value in (("drops", "clear"), ("drop_cost", 4)):
                proof = changed(street(**{member: value}), 0, version=version)
                self.says(f"version {version} has no option {member}", proof)
