"""Tests of the second checker on size costs and loads.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_loads
"""

from __future__ import annotations

import random
from typing import Any

from second_checker import Proof, changed, dump, load_checker
from second_checker_draws import BLOCKS, LAYOUT, RING, close, draws, start, streets
from second_checker_drops import Street, bound
from second_checker_limits import CLOSE, Both, duals, end, limit

# RING, where each terminal takes 0.3 and each edge holds 1.
LOADED = """from,to,cable,trench,status,role,cables,opening_cost,max_cables,root_capacity,max_feeders,reach,load
R,,,,,root,0,1,,,,,
A,,,,,terminal,7,0,,,,,0.3
B,,,,,terminal,0,0,,,,,0.3
C,,,,,terminal,1,0,,,,,0.3
R,A,1,4,,,,,1,,,,
A,B,1,4,,,,,1,,,,
B,R,1,3,,,,,1,,,,
A,C,1,5,,,,,1,,,,
"""
COSTS = [[1, 10], [2, 30], [3, 20]]


def ring(*steps: dict[str, Any], limits: dict[str, Any] | None = None, **options: object) -> Proof:
    """The steps start at line 2."""
    header = start("RABC", 4, **(limits or {}))[0]
    return [{**header, "options": {**header["options"], **options}}, *steps]


class SizeCosts(Street):
    def test_the_layout_pays_them(self) -> None:
        # 17 without them. The two cables along R-A take the third size, which is cheaper than the second.
        limits = {"size_costs": COSTS}
        proof = ring(CLOSE, end(LAYOUT, 57), limits=limits)
        self.says("cost 57, bound 0, gap 100%; with --size-costs 1:10,2:30,3:20", proof, RING)
        self.says("the layout costs 57", ring(CLOSE, end(LAYOUT, 17), limits=limits), RING)
        self.says("cost 53,", ring(CLOSE, end(LAYOUT, 53), limits=limits), RING.replace("R,A,1,4,", "R,A,1,4,existing"))
        both = ring(CLOSE, end(LAYOUT, 61), limits={**limits, "sizes": [[1, 1], [3, 2]]})
        self.says("cost 61, bound 0, gap 100%; with --sizes 1:1,3:2 --size-costs 1:10,2:30,3:20", both, RING)

    def test_only_the_sections_under_limits_count_them(self) -> None:
        limits = {"size_costs": COSTS}
        self.says("above the 17", ring(bound(18), limits=limits), RING)
        self.says("above the 46", ring(CLOSE, limit(), duals(flow=[0] * 4, value=47), limits=limits), RING)
        self.says("above the 40", ring(CLOSE, limit(), BLOCKS, draws(41), limits=limits), RING)
        proof = ring(CLOSE, limit(), BLOCKS, draws(40), close(), end(LAYOUT, 57, 57), limits=limits)
        self.says("cost 57, bound 57, exact", proof, RING)

    def test_the_option(self) -> None:
        self.says("holds", ring(CLOSE, end(LAYOUT, 17), limits={"size_costs": [[3, 0]]}), RING)
        for bad in ([[0, 1]], [[3.5, 1]], [[3, -1]], [[3, 1], [3, 2]], [[3]], 3):
            self.says("line 1: header", ring(limits={"size_costs": bad}), RING)
        for first, second in (("sizes", "size_costs"), ("size_costs", "sizes")):
            self.says("the largest size holds 2", ring(limits={first: [[2, 1]], second: [[3, 1]]}), RING)
        for version in (1, 2):
            proof = changed(ring(limits={"size_costs": COSTS}), 0, version=version)
            self.says(f"version {version} has no option size_costs", proof, RING)


class Loads(Street):
    def test_they_count_in_steps(self) -> None:
        # The trenches cost 13, and a load of 1.2 runs along a cable weight of 1.
        for step in (0.3, 0.1, 0.001):
            proof = ring(CLOSE, end(LAYOUT, 25), cable_cost=10, load_step=step)
            proof = changed(proof, 0, exponent=40)
            self.says("cable price 10.0, trench price 1.0: cost 25", proof, LOADED)

    def test_limits_are_rounded_down(self) -> None:
        proof = ring(CLOSE, end(LAYOUT, 13), cable_cost=0, load_step=0.3)
        for old, new, complaint in (
            ("R,A,1,4,,,,,1,", "R,A,1,4,,,,,0.6,", "holds"),
            ("R,A,1,4,,,,,1,", "R,A,1,4,,,,,0.599,", "exceeds the max_cables"),
            ("R,A,1,4,,,,,1,", "R,A,1,4,,,,,0.299,", "max_cables is less than load_step"),
            ("R,A,1,4,,,,,1,", "R,A,1,4,,,,,1e12,", "holds"),
            ("root,0,1,,,", "root,0,1,,0.9,", "holds"),
            ("root,0,1,,,", "root,0,1,,0.899,", "exceeds the root_capacity"),
        ):
            self.says(complaint, proof, LOADED.replace(old, new))

    def test_sizes_that_hold_as_many_steps(self) -> None:
        # The first two hold one step, so the cheaper counts. The verdict has them as they were given.
        limits = {"max_cables": 1.05, "sizes": [[0.3, 5], [0.5, 2], [1, 3]], "size_costs": [[0.599, 0], [0.9, 7]]}
        proof = ring(CLOSE, end(LAYOUT, 36), limits=limits, cable_cost=0, load=0.3, load_step=0.3)
        words = "--load 0.3 --max-cables 1.05 --sizes 0.3:5,0.5:2,1:3 --size-costs 0.599:0,0.9:7"
        self.says(f"cost 36, bound 0, gap 100%; with {words}", proof, LOADED)

    def test_bad_options(self) -> None:
        for complaint, options in (
            ("needs a load_step", {}),
            ("must not be 0", {"load_step": 0}),
            ("thousandths", {"load_step": 0.0001}),
            ("thousandths", {"load_step": 0.1 + 0.2}),
            ("thousandths", {"load_step": 0.1, "load": 0.0001}),
            ("thousandths", {"load_step": 0.1, "limits": {"sizes": [[1.0001, 1]]}}),
            ("does not divide", {"load_step": 0.2}),
            ("less than load_step", {"load_step": 0.3, "limits": {"max_cables": 0.2}}),
            ("less than load_step", {"load_step": 0.3, "limits": {"size_costs": [[0.2, 1], [1, 1]]}}),
            ("the largest size holds 2", {"load_step": 0.3, "limits": {"sizes": [[0.899, 1]]}}),
        ):
            self.says(complaint, ring(**options), LOADED)
        self.says("needs a load_step", ring(load=1), RING)
        self.says("needs the column load", ring(load_step=1), RING)
        self.says("2^32 steps", ring(load_step=0.001), LOADED.replace("0.3", "1431655.766"))
        self.says(
            "too large", ring(load_step=3, cable_cost=1e308), LOADED.replace("0.3", "3").replace(",1,,,,\n", ",9,,,,\n")
        )
        for version in (1, 2):
            for member in ("load", "load_step"):
                self.says(
                    f"version {version} has no option {member}",
                    changed(ring(**{member: 0.3}), 0, version=version),
                    LOADED,
                )

    def test_bad_tables(self) -> None:
        package = load_checker()
        for old, new, complaint in (
            ("7,0,,,,,0.3", "7,0,,,,,", "needs a load"),
            ("7,0,,,,,0.3", "7,0,,,,,0.0003", "thousandths"),
            ("7,0,,,,,0.3", "7,0,,,,,1e13", "thousandths"),
            ("7,0,,,,,0.3", "7,0,,,,9,0", "reach must be blank"),
            ("root,0,1,,,,,", "root,0,1,,,,,0", "load must be blank"),
            ("R,A,1,4,,,,,1,,,,", "R,A,1,4,,,,,1,,,,1", "load must be blank"),
            ("R,A,1,4,,,,,1,", "R,A,1,4,,,,,1.0001,", "thousandths"),
            ("root,0,1,,,,,", "root,0,1,,,1.5,,", "max_feeders must be a whole number"),
            ("reach,load", "load,reach", "the last column"),
        ):
            with self.assertRaisesRegex(package.Invalid, complaint):
                self.check_here(self.file(LOADED.replace(old, new), ".csv"), self.file())


class Genuine(Both):
    def holds(self, table: str, options: str, named: str) -> None:
        site = self.file(table, ".csv")
        for method in ("auto", "lp"):
            graph, proof = self.prove(site, "--method", method, "--node-limit", 5, *options.split())
            self.assertEqual(self.agree(graph, proof, site), "")
            (verdict,) = self.accept([(graph, self.file(dump(proof)))], "cable price 0.4, ")
            self.assertIn(named, verdict)

    def test_size_costs(self) -> None:
        sizes = "--sizes 7:62,60:68 --size-costs 2:0,12:9.5,70:30"
        self.holds(streets(random.Random(1), 2), f"--cable-cost 0.4 {sizes}", sizes)

    def test_loads(self) -> None:
        sizes = "--sizes 0.5:35,0.55:40,1.3:62 --size-costs 0.35:1,2.5:9.5"
        self.holds(LOADED.replace("0,,,,,0.3\nC", "0,,,,,0.15\nC"), f"--cable-cost 0.4 {sizes}", sizes)
