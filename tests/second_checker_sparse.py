"""Tests of both checkers on `bypass`, `merge`, `reroute`, `detach`, the ways of `bound`, and the street options.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_sparse
"""

from __future__ import annotations

import itertools
import json
import os
import random
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any

import lean_checker
from second_checker import (
    LARGE,
    PLAIN,
    TRIANGLE,
    Case,
    Edge,
    Forger,
    Point,
    Proof,
    Site,
    changed,
    claimed,
    dump,
    encode,
    header,
    triangle_proof,
)

ROOT, JUNCTION = Point("root", 0, 0), Point("junction", 0, 0)
NONE, ONE, TWO = (Point("terminal", cables, 0) for cables in (0, 1, 2))
HALF = 2**56  # Of the most that a step may set.
# `verify` builds the graph from the options, so it wants them all.
OPTIONS: dict[str, Any] = {"soft_cost": 0, "max_edge": None, "cables": 1, "opening_cost": 0, "junctions": "given"}
OPTIONS.update(root=[], forks=[], require=[], forbid=[], existing=[])
Arcs = dict[int, tuple[int, int, int, int]]


def step(name: str, **body: object) -> dict[str, Any]:
    return {name: {"node": 0, **body}}


def bound(value: int = -LARGE, cutoff: int = -LARGE, remove: tuple[int, ...] = ()) -> dict[str, Any]:
    return step("bound", root_price=0, value=value, cutoff=cutoff, remove=encode(list(remove)))


class BothCheckers(Case):
    def verify(self, site: Path, proof: Proof) -> subprocess.CompletedProcess[str]:
        command = [os.environ["CABLETRENCH"], "verify", str(site), str(self.file(dump(proof)))]
        return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)

    def verify_accepts(self, site: Path, proof: Proof) -> None:
        result = self.verify(site, proof)
        self.assertEqual(result.returncode, 0, f"{result.stderr}\n{site.read_text()}\n{dump(proof).decode()}")

    def verify_rejects(self, site: Path, proof: Proof, line: int) -> None:
        result, case = self.verify(site, proof), f"\n{site.read_text()}\n{dump(proof).decode()}"
        self.assertEqual(result.returncode, 1, result.stderr + case)
        self.assertRegex(result.stdout + result.stderr, rf"line {line}\b", case)


class HandMade(BothCheckers):
    def build(self, points: list[Point], arcs: Arcs, gift: int = 0, version: int = 2) -> None:
        """Makes a node 0 with just these trench arcs, given as id: (tail, head, s, t), with the ids 0, 2, 4 and so on.

        An arc with t < 0 is a required edge. The trench arcs into the vertex `gift` give way to one from 0 with t = -1.
        """
        self.assertEqual(sorted(arcs), list(range(0, 2 * len(arcs), 2)))
        penalty = 100
        edges = [
            Edge(i - 1, j - 1, s, t + penalty, "required") if t < 0 else Edge(i - 1, j - 1, s, t, "")
            for _, (i, j, s, t) in sorted(arcs.items())
        ]
        site = Site(points, edges, None)
        self.graph = self.file(site.table(), ".csv")
        self.start = [{**header(site, 1, penalty, version), "exponent": 0}]
        self.start[0]["options"].update(OPTIONS)
        if gift:
            threshold = [-1 if v == gift else None for v in range(len(points) + 1)]
            self.start.append({"thin": {"distance": [0] * len(threshold), "threshold": threshold}})
        # A low cutoff removes any arc, here the reverse ones. It caps the final bound, but no later `value`.
        sole = 1 if points.count(ROOT) == 1 else 0
        self.start.append(bound(remove=tuple(a + 1 for a, arc in arcs.items() if arc[0] not in (sole, gift))))
        cost, layout = site.layouts()[0]
        self.end = [step("close"), {"end": {"arcs": encode(layout), "cost": cost, "bound": 0, "optimal": False}}]

    def holds(self, *steps: dict[str, Any]) -> None:
        proof = [*self.start, *steps, *self.end]
        self.accept([(self.graph, self.file(dump(proof)))], "cost")
        self.verify_accepts(self.graph, proof)

    def fails(self, complaint: str, *steps: dict[str, Any]) -> None:
        """Both checkers must refuse the last step."""
        proof, line = [*self.start, *steps, *self.end], len(self.start) + len(steps)
        self.reject(self.graph, proof, f"line {line}: {next(iter(steps[-1]))}: .*{complaint}")
        self.verify_rejects(self.graph, proof, line)

    def proves(self, value: int, *steps: dict[str, Any]) -> None:
        """After the steps, C, the cheapest arborescence and the shortest cables add up to just this value."""
        self.holds(*steps, bound(value))
        self.fails("the value", *steps, bound(value + 1))

    def lacks(self, a: int, *steps: dict[str, Any]) -> None:
        self.fails(f"arc {a} is not available", *steps, bound(remove=(a,)))


class Bypass(HandMade):
    """The junction 2 lies between the root and the terminal 3."""

    POINTS = (ROOT, JUNCTION, TWO, ONE, ONE)

    def street(self, more: Arcs, points: tuple[Point, ...] = POINTS, gift: int = 0) -> None:
        arcs = {0: (1, 2, 1, 10), 2: (2, 3, 2, 20), 4: (1, 4, 0, 0), 6: (1, 5, 0, 0), **more}
        self.build(list(points), arcs, gift)

    def test_costs_are_added(self) -> None:
        self.street({})
        self.proves(30 + 2 * 3, step("bypass", vertices=[2]))
        self.lacks(0, step("bypass", vertices=[2]))

    def test_both_directions(self) -> None:
        self.street({0: (4, 2, 1, 10), 8: (3, 2, 3, 5), 10: (2, 4, 4, 6), 12: (1, 3, 0, 0)})
        self.proves(11 + 7, step("bypass", vertices=[2]), bound(remove=(4,)))
        self.proves(30 + 2 * 3, step("bypass", vertices=[2]), bound(remove=(12,)))

    def test_arc_without_a_partner_goes(self) -> None:
        self.street({0: (3, 2, 1, 10), 8: (1, 3, 1, 1)})
        self.lacks(2, step("bypass", vertices=[2]))

    def test_one_after_another(self) -> None:
        self.street({2: (2, 4, 2, 20), 4: (4, 3, 4, 40)}, (ROOT, JUNCTION, TWO, JUNCTION, ONE))
        for order in ([2, 4], [4, 2]):
            self.proves(70 + 2 * 7, step("bypass", vertices=order))
        self.fails("no vertex 2", step("bypass", vertices=[2, 2]))

    def test_forgeries(self) -> None:
        bypass = step("bypass", vertices=[2])
        cases: list[tuple[Arcs, str]] = [
            ({8: (2, 4, 1, 1)}, "in two pairs"),
            ({8: (4, 2, 1, 1)}, "in two pairs"),
            ({0: (4, 2, 1, 1), 8: (2, 4, 1, 1), 10: (2, 4, 2, 0)}, "more than two arcs out"),
        ]
        for more, complaint in cases:
            with self.subTest(more=more):
                self.street(more)
                self.fails(complaint, bypass)
        self.street({}, (ROOT, NONE, TWO, ONE, ONE))
        self.fails("no unused arc", bypass)
        self.street({0: (1, 3, 1, 1)}, (ROOT, ROOT, TWO, ONE, ONE))
        self.fails("an opening arc", bypass)
        self.street({}, gift=2)
        self.fails("t < 0", bypass)

    def test_limit_on_sums(self) -> None:
        for s, t in ((HALF, 0), (0, HALF)):
            self.street({0: (1, 2, s, t), 2: (2, 3, s, t), 8: (1, 3, 1, 1)})
            self.holds(step("bypass", vertices=[2]))
            self.street({0: (1, 2, s, t), 2: (2, 3, s + s // 64, t + t // 64), 8: (1, 3, 1, 1)})
            self.fails(r"above 2\^57", step("bypass", vertices=[2]))


class Merge(HandMade):
    """The chain i, x, y, j is 1, 2, 3, 4, and its arcs a, b, c, d are 0, 2, 4, 6."""

    MERGE = step("merge", pairs=[[2, 3]])

    def chain(self, more: Arcs, x: Point = ONE, y: Point = TWO) -> None:
        arcs = {0: (1, 2, 1, 10), 2: (3, 2, 2, 6), 4: (2, 3, 1, 5), 6: (4, 3, 4, 3), 8: (1, 4, 0, 0), 10: (1, 5, 0, 0)}
        self.build([ROOT, x, y, ONE, ONE], {**arcs, **more})

    def test_both_states_keep_their_cost(self) -> None:
        self.chain({})  # The inequality is tight: 2*3 + 2*-4 + 1*2.
        self.proves(10 + 5 + 1 + 2 * 2, self.MERGE, bound(remove=(2,)))
        self.proves(3 + 6 + 2 * 4 + 6, self.MERGE, bound(remove=(0,)))
        for gone in (4, 6):
            self.lacks(gone, self.MERGE)
        self.fails("no vertex 3", step("merge", pairs=[[2, 3], [2, 3]]))

    def test_arc_out_of_y_moves_to_x(self) -> None:
        self.chain({12: (3, 4, 7, 9)})
        self.proves(20 + 9 + (1 + 1 + 7), self.MERGE, bound(remove=(2, 8)))

    def test_without_cables(self) -> None:
        self.chain({2: (3, 2, 2, 10)}, NONE, NONE)
        self.proves(13, self.MERGE)
        self.chain({2: (3, 2, 2, 11)}, NONE, NONE)
        self.fails("opposite sides", self.MERGE)

    def test_forgeries(self) -> None:
        cases: list[tuple[Arcs, str]] = [
            ({4: (2, 3, 1, 6)}, "opposite sides"),
            ({12: (5, 2, 1, 1)}, "vertex 2 must have two arcs in"),
            ({12: (5, 3, 1, 1)}, "vertex 3 must have two arcs in"),
            ({0: (3, 2, 1, 10)}, "vertex 2 must have two arcs in"),
            ({2: (5, 2, 2, 6)}, "vertex 2 must have two arcs in"),
            ({6: (2, 3, 4, 30)}, "vertex 3 must have two arcs in"),
            ({12: (2, 4, 1, 1)}, "leaves the chain at vertex 2"),
            ({12: (3, 5, 1, 1)}, "leaves the chain at vertex 3"),
            ({0: (1, 2, 1, -1), 6: (4, 3, 4, 90)}, "t >= 0 may enter vertex 2"),
            ({2: (3, 2, 2, -1)}, "t >= 0 may enter vertex 2"),
            ({4: (2, 3, 1, -1)}, "t >= 0 may enter vertex 3"),
            ({6: (4, 3, 4, -1), 0: (1, 2, 1, 90)}, "t >= 0 may enter vertex 3"),
        ]
        for more, complaint in cases:
            with self.subTest(more=more):
                self.chain(more)
                self.fails(complaint, self.MERGE)
        self.chain({})
        self.fails("two arcs in", step("merge", pairs=[[2, 2]]))

    def test_unused_or_opening_arc_as_a(self) -> None:
        # As a root, vertex 2 has the arcs 12 (opening) and 13 (unused). As a junction it has only the latter.
        arcs = {0: (3, 2, 0, 0), 2: (2, 3, 0, 0), 4: (4, 3, 0, 9), 6: (1, 4, 0, 0), 8: (1, 5, 0, 0)}
        self.build([ROOT, JUNCTION, ONE, ONE, ONE], arcs)
        self.fails("only trench arcs", self.MERGE)
        self.build([ROOT, ROOT, ONE, ONE, ONE], arcs)
        self.fails("only trench arcs", bound(remove=(13,)), self.MERGE)

    def test_limit_on_what_is_set(self) -> None:
        over = HALF + HALF // 64
        cases: list[Arcs] = [
            {0: (1, 2, 1, over), 4: (2, 3, 1, over), 2: (3, 2, 0, 0)},
            {6: (4, 3, 1, over), 2: (3, 2, 0, over), 4: (2, 3, 0, 0)},
            {6: (4, 3, over, 3), 2: (3, 2, over, 6)},
            {4: (2, 3, over, 5), 12: (3, 4, over, 1)},
        ]
        for more in cases:
            with self.subTest(more=more):
                self.chain(more, NONE, NONE)
                self.fails(r"above 2\^57", self.MERGE)
        self.chain({6: (4, 3, HALF, 3), 2: (3, 2, HALF, 6)}, NONE, NONE)
        self.holds(self.MERGE)

    def test_limit_on_c(self) -> None:
        # Only a contraction can make an arc so long.
        arcs = {0: (1, 2, 1, 9), 2: (3, 2, 1, 1), 4: (2, 4, 2 * HALF, 1), 6: (4, 3, HALF, 1), 8: (1, 3, 1, 1)}
        self.build([ROOT, NONE, NONE, NONE], arcs)
        self.fails(r"s above 2\^57", step("contract", vertices=[4]), self.MERGE)


class Reroute(HandMade):
    """Arc 0 leads from 1 to 3, and so do the arcs 2 and 4, through 2."""

    REROUTE = step("reroute", arcs=[0], paths=[[2, 4]])

    def triangle(self, more: Arcs, middle: Point = JUNCTION) -> None:
        self.build(
            [ROOT, middle, ONE, ONE], {0: (1, 3, 3, 7), 2: (1, 2, 1, 3), 4: (2, 3, 2, 4), 6: (1, 4, 0, 0), **more}
        )

    def test_a_tie_is_enough(self) -> None:
        self.triangle({})
        self.holds(self.REROUTE)
        self.lacks(0, self.REROUTE)

    def test_forged_graphs(self) -> None:
        cases: list[tuple[Arcs, str]] = [
            ({0: (1, 3, 2, 70)}, "longer or dearer"),
            ({0: (1, 3, 30, 6)}, "longer or dearer"),
            ({8: (4, 2, 1, -1)}, "enters vertex 2, as does"),
            ({8: (4, 3, 1, -1)}, "enters vertex 3, as does"),
        ]
        for more, complaint in cases:
            with self.subTest(more=more):
                self.triangle(more)
                self.fails(complaint, self.REROUTE)

    def test_forged_paths(self) -> None:
        self.triangle({8: (1, 3, 3, 7)})
        for arcs, paths, complaint in (
            ([0], [[]], "does not end"),
            ([0], [[2]], "does not end"),
            ([0], [[4]], "broken at arc 4"),
            ([0], [[6, 4]], "broken at arc 4"),
            ([0], [[0]], "arc 0 is not available"),
            ([0], [[2, 5]], "arc 5 is not available"),
            ([0, 8], [[8], [0]], "arc 8 is not available"),
            ([0, 0], [[8], [8]], "repeats"),
            ([0, 8], [[2, 4]], "differ in length"),
            ([0], [[8], [8]], "differ in length"),
            ([5], [[8]], "must be trench arcs"),
        ):
            with self.subTest(arcs=arcs, paths=paths):
                self.fails(complaint, step("reroute", arcs=arcs, paths=paths))

    def test_only_trench_arcs(self) -> None:
        # Once vertex 1 is contracted, the arcs 0 and 2 leave vertex 0, as do 10 (opening) and 11 (unused) into 2.
        self.triangle({2: (1, 2, 0, 0)}, ROOT)
        first = (bound(remove=(9,)), step("contract", vertices=[1]))
        self.holds(*first, self.REROUTE)
        for other in (10, 11):
            self.fails("not available", *first, step("reroute", arcs=[0], paths=[[other, 4]]))
            self.fails("must be trench arcs", *first, step("reroute", arcs=[other], paths=[[2]]))


class Detach(HandMade):
    """The block of 3 and 4 hangs on the junction 2, and the terminal 5 on the junction 4."""

    DETACH = step("detach", vertices=[5, 3, 4], tops=[4, 2, 2])

    def blocks(self, more: Arcs, third: Point = ONE, fifth: Point = TWO) -> None:
        arcs = {0: (1, 2, 1, 10), 2: (2, 3, 2, 20), 4: (3, 4, 4, 40), 6: (4, 5, 8, 80), 8: (4, 2, 0, 50)}
        self.build([ROOT, JUNCTION, third, JUNCTION, fifth], {**arcs, **more})

    def test_cost_is_kept(self) -> None:
        self.blocks({})
        self.proves(150 + 3 + 2 * 15, self.DETACH)
        self.lacks(8, self.DETACH)
        self.end[:1] = [step("split", parts=[[1, 2], [3, 4], [5]]), *({"close": {"node": k}} for k in (1, 2, 3))]
        self.holds(self.DETACH)

    def test_unused_arc_goes_only_above_a_terminal(self) -> None:
        # Those of the vertices 2 and 4 are 13 and 17.
        self.blocks({}, JUNCTION, NONE)
        self.lacks(13, self.DETACH)
        self.lacks(17, self.DETACH)
        self.blocks({}, ONE, JUNCTION)
        self.holds(self.DETACH, bound(remove=(17,)))

    def test_forged_lists(self) -> None:
        self.blocks({})
        for vertices, tops, complaint in (
            ([5, 5], [4, 4], "repeats"),
            ([5], [4, 4], "differ in length"),
            ([5, 4], [4], "differ in length"),
            ([5], [0], "a vertex must be"),
            ([5], [6], "no vertex 6"),
            ([5], [5], "cycle"),
            ([2, 3, 4, 5], [4, 2, 3, 4], "cycle"),
            ([5], [3], "arc 6 goes round"),
            ([3], [2], "arc 4 goes round"),
        ):
            with self.subTest(vertices=vertices, tops=tops):
                self.fails(complaint, step("detach", vertices=vertices, tops=tops))

    def test_other_way_in_or_out(self) -> None:
        for arc in ((1, 3, 1, 1), (2, 5, 1, 1), (5, 2, 1, 1), (5, 3, 1, 1)):
            with self.subTest(arc=arc):
                self.blocks({10: arc})
                self.fails("arc 10 goes round", self.DETACH)
        self.blocks({}, ROOT)
        self.fails("arc 14 goes round", self.DETACH)

    def test_limit_on_cables(self) -> None:
        # 2^11 leaves with 2^19 cables each hang on the end of a path. Each cable then counts at 2^12 vertices.
        path, leaves = 2**12 - 1, 2**11
        tops = [*range(1, path), *[path] * leaves]
        edges = [Edge(top - 1, v, 0, 0, "") for v, top in enumerate(tops, 1)]
        detach = step("detach", vertices=list(range(2, len(tops) + 2)), tops=tops)
        layout = encode([2 * k for k in range(len(edges) + 1)])
        self.end = [step("close"), {"end": {"arcs": layout, "cost": 0, "bound": 0, "optimal": True}}]
        for extra in (0, 1):
            ends = [Point("terminal", 2**19 + extra * (k == 0), 0) for k in range(leaves)]
            site = Site([ROOT, *[JUNCTION] * (path - 1), *ends], edges, None)
            self.graph, self.start = self.file(site.table(), ".csv"), [header(site, version=2)]
            self.start[0]["options"].update(OPTIONS)
            if extra:
                self.fails(r"more than 2\^42", detach)
            else:
                self.holds(detach)


class Ways(HandMade):
    """L is 1. The other way to the terminal 5, through the junctions 2, 3 and 4, has reduced costs of 2, 4, 8 and 16."""

    def detour(self, gift: int = 0, version: int = 2) -> None:
        arcs = {0: (1, 2, 0, 2), 2: (2, 3, 0, 4), 4: (3, 4, 0, 8), 6: (4, 5, 0, 17), 8: (1, 5, 0, 1), 10: (1, 6, 0, 0)}
        self.build([ROOT, JUNCTION, JUNCTION, JUNCTION, ONE, JUNCTION], arcs, gift, version)

    def highest_cutoff(self, a: int, cutoff: int) -> None:
        self.holds(bound(cutoff=cutoff, remove=(a,)))
        self.fails("below the cutoff", bound(cutoff=cutoff + 1, remove=(a,)))

    def test_each_arc_pays_for_the_whole_way(self) -> None:
        self.detour()
        for a in (0, 2, 4, 6):
            self.highest_cutoff(a, 1 + 30)

    def test_no_way_on_or_in(self) -> None:
        self.detour()
        self.holds(bound(cutoff=2**57, remove=(10,)))
        self.holds(bound(remove=(0,)), bound(cutoff=2**57, remove=(2,)))

    def test_unused_arc_has_no_ways(self) -> None:
        self.detour()
        self.highest_cutoff(17, 1)

    def test_a_dead_end_may_pay(self) -> None:
        self.detour(gift=6)
        self.highest_cutoff(2, 0 + 2 + 4)

    def test_version_1_has_no_ways(self) -> None:
        self.detour(version=1)
        self.highest_cutoff(2, 1 + 4)


class Format(HandMade):
    STEPS = (
        step("bypass", vertices=[]),
        step("merge", pairs=[]),
        step("reroute", arcs=[], paths=[]),
        step("detach", vertices=[], tops=[]),
    )

    def test_version_1_has_none_of_the_steps(self) -> None:
        self.build([ROOT, ONE], {0: (1, 2, 1, 1)})
        self.holds(*self.STEPS)
        self.build([ROOT, ONE], {0: (1, 2, 1, 1)}, version=1)
        for line in self.STEPS:
            self.fails("version 1 has no such step", line)

    def test_wrong_type_in_every_member(self) -> None:
        self.build([ROOT, ONE], {0: (1, 2, 1, 1)})
        wrong: list[object] = [None, "1", {}, [[]], [True], [2.0], [[1, 2, 2]], [-1], 2**62 + 1]
        forged = [
            changed([{}, line], 1, **{name: new})[1]
            for line in self.STEPS
            for body in line.values()
            for name in body
            for new in wrong
        ]
        proofs = [[*self.start, line, *self.end] for line in forged]
        self.assertEqual(set(self.verdicts([(self.graph, self.file(dump(proof))) for proof in proofs])), {None})
        for proof in proofs:
            self.verify_rejects(self.graph, proof, len(self.start) + 1)


class StreetOptions(Case):
    @lean_checker.left_out()
    def test_each_is_named(self) -> None:
        factors = [["surface", "asphalt", 3.0], ["a\n", "b", 0.5]]
        proof = triangle_proof(snap=0, max_drop=2.5, trench_factor=factors)
        ending = r"; with --snap 0 --max-drop 2.5 --trench-factor surface=asphalt:3 --trench-factor a\n=b:0.5"
        self.assertEqual(self.verdicts([(self.file(TRIANGLE, ".csv"), self.file(dump(proof)))]), [PLAIN + ending])

    def test_malformed(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"snap": None}, "snap must be a finite number"),
            ({"max_drop": -1}, "max_drop must be a finite number"),
            ({"trench_factor": 3}, "trench_factor must be a list"),
            ({"trench_factor": [["a", "b"]]}, "each of trench_factor must be"),
            ({"trench_factor": [["a", 1, 1]]}, "must hold only names"),
            ({"trench_factor": [["a", "b", "1"]]}, "a trench factor must be a finite number"),
        ]
        for options, complaint in cases:
            with self.subTest(options=options):
                self.reject(self.file(TRIANGLE, ".csv"), triangle_proof(**options), f"line 1: header: .*{complaint}")

    def test_solved(self) -> None:
        rows = ["name,role,surface,wkt", "r,root,,POINT (0 1)", "a,terminal,,POINT (9 1)"]
        site = self.file("\n".join([*rows, 's,street,tar,"LINESTRING (0 0, 9 0)"\n']), ".csv")
        pair = self.solve(site, "--snap", 0.5, "--max-drop", 20, "--trench-factor", "surface=tar:3")
        self.accept([pair], "; with --snap 0.5 --max-drop 20 --drops clear --trench-factor surface=tar:3$")


class Towns(Case):
    def test_real_proofs(self) -> None:
        pairs = []
        steps: Counter[str] = Counter()
        for points, price in itertools.product((60, 300), (1, 10, 100)):
            site = self.file(suffix=".csv")
            self.solver("generate", "town", "--points", points, "-o", site)
            pairs.append(self.solve(site, "--trench-cost", price))
            steps.update(next(iter(json.loads(line))) for line in pairs[-1][1].read_text().splitlines())
        self.accept(pairs, ", (optimal|exact); with --drops clear$")
        for name in ("bypass", "merge", "reroute", "detach"):
            self.assertGreater(steps[name], 0, name)


def sparse_site(rng: random.Random) -> Site:
    """A ring with a chord or a spur here and there, on which the sparse steps often apply."""
    while True:
        n = rng.randint(4, 6)
        points = [ROOT, ONE, *rng.choices([Point("root", 0, 5), JUNCTION, NONE, ONE, TWO], [1, 5, 1, 3, 2], k=n - 2)]
        rng.shuffle(points)
        ring = rng.randint(3, n)
        pairs = (
            {(v, v + 1) for v in range(ring - 1)} | {(0, ring - 1)} | {(rng.randrange(v), v) for v in range(ring, n)}
        )
        pairs.update(rng.sample(list(itertools.combinations(range(n), 2)), rng.randint(0, 1)))
        status = rng.choices(["", "required"], [12, 1], k=len(pairs))
        edges = [Edge(i, j, rng.randint(0, 3), rng.randint(0, 12), word) for (i, j), word in zip(sorted(pairs), status)]
        site = Site(points, edges, rng.choice([None, 1]))
        if site.layouts():
            return site


class SparseForger(Forger):
    """Also offers the sparse steps, and remembers those that the checker refuses."""

    def __init__(self, graph: Path, site: Site, optimum: float, rng: random.Random) -> None:
        super().__init__(graph, site, optimum, rng)
        self.proof[0]["options"].update(OPTIONS)
        self.refused: list[Proof] = []

    def bound(self, index: int, charge: bool) -> None:
        rng, node = self.rng, self.checker.open[index]
        for _ in range(4 * charge):
            arcs = node.arcs()
            inner = [a for a, arc in arcs.items() if arc.tail != 0]
            if not inner:
                break
            a = rng.choice(inner)
            i, j = arcs[a].tail, arcs[a].head
            path = [rng.choice([b for b in arcs if arcs[b].tail == i])]
            while len(path) < 4 and arcs[path[-1]].head != j:
                path.append(rng.choice([b for b in arcs if arcs[b].tail == arcs[path[-1]].head] or [a]))
            below = sorted({j, *self.some(node.into, 2)[1:]})
            offers = [
                ("bypass", {"vertices": [j]}),
                ("merge", {"pairs": [[i, j]]}),
                ("reroute", {"arcs": [a], "paths": [path]}),
                ("detach", {"vertices": below, "tops": [i] * len(below)}),
            ]
            for name, body in rng.sample(offers, len(offers)):
                if self.offer(name, node=index, **body):
                    break
                self.refused.append([*self.proof, {name: {"node": index, **body}}])
        super().bound(index, charge)


class Forgeries(BothCheckers):
    SITES = 200

    def test_no_false_bound_and_no_disagreement(self) -> None:
        rng = random.Random(7)
        steps: Counter[str] = Counter()
        tight = 0
        for _ in range(self.SITES):
            site = sparse_site(rng)
            graph, (optimum, arcs) = self.file(site.table(), ".csv"), site.layouts()[0]
            forger = SparseForger(graph, site, optimum, rng)
            end = {"arcs": encode(arcs), "cost": optimum, "bound": forger.forge(), "optimal": False}
            proof = [*forger.proof, {"end": end}]
            self.assertLessEqual(claimed(proof), optimum, f"\n{site.table()}\n{dump(proof).decode()}")
            tight += claimed(proof) == optimum
            steps.update(next(iter(line)) for line in proof)
            self.verify_accepts(graph, proof)
            self.check_here(graph, self.file(dump(proof)))
            for refused in rng.sample(forger.refused, min(len(forger.refused), 3)):
                self.assertRaises(forger.module.Invalid, self.check_here, graph, self.file(dump([*refused, proof[-1]])))
                self.verify_rejects(graph, [*refused, proof[-1]], len(refused))
        self.assertGreater(tight, self.SITES // 3)
        for name in ("bypass", "merge", "reroute", "detach"):
            self.assertGreater(steps[name], 15, name)
