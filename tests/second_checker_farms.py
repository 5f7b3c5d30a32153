"""Tests of both checkers on branches, sums, measures and strings across a trench.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_farms
"""

from __future__ import annotations

import itertools
import random
import re
from collections import Counter
from typing import Any

from second_checker import Proof, changed, dump, encode, load_checker
from second_checker_limits import CLOSE, HUGE, Both, duals, end, limit
from second_checker_sparse import OPTIONS

COLUMNS = (
    "from,to,cable,trench,status,role,cables,opening_cost,max_cables,root_capacity,max_feeders,reach,max_branches,x,y"
)

#      U
#      |
#  R - A - B - C - Z      R-Z runs through A, B and C. B is a junction, and Z an endpoint.
#      |       |          R also has edges to U, D and E, and E has one to Z.
#      D       E
FARM = f"""{COLUMNS}
R,,,,,root,0,0,,,,,,0,0
A,,,,,terminal,2,0,,,,,2,1,0
B,,,,,junction,0,0,,,,,,2,0
C,,,,,terminal,2,0,,,,,1,3,0
Z,,,,endpoint,terminal,2,0,,,,,,4,0
U,,,,,terminal,3,0,,,,,,1,1
D,,,,,terminal,2,0,,,,,,1,-1
E,,,,,terminal,2,0,,,,,,3,-1
""" + "".join(
    f"{i},{j},1,1,,,,,13,,,,,,\n" for i, j in ["RZ", "AU", "AD", "AB", "CB", "CE", "RU", "RD", "RE", "CZ", "EZ"]
)
R, A, B, C, Z, U, D, E = range(1, 9)
RZ, AU, AD, AB, CB, CE, RU, RD, RE, CZ, EZ = range(11)
# Each edge holds 7, so the first load with two sums, 6, is within G.
NARROW, NARROW_SUMS = FARM.replace(",13,", ",7,"), [0, 2, 3, 4, 5, 6, 7, 13]
SLIM, SLIM_SUMS = FARM.replace(",13,", ",5,"), [0, 2, 3, 4, 5, 13]
OPEN = "still open"  # All steps before the end are accepted.


def start(table: str, version: int = 3, **limits: object) -> Proof:
    """A header, and a first section that proves nothing. Only trenches cost."""
    rows = [row.split(",") for row in table.splitlines()[1:]]
    names = [row[0] for row in rows if not row[1]]
    options = {**OPTIONS, "cable_cost": 0, "trench_cost": 1, "max_roots": None, "limits": limits}
    header = {"format": "cabletrench-certificate", "version": version, "options": options, "vertices": names}
    return [{**header, "edges": len(rows) - len(names), "exponent": 0, "unit": 1, "penalty": 0}, CLOSE]


def layout(*trenches: str) -> dict[str, Any]:
    """The end for FARM. Each trench is named from the root outward."""
    arcs = [i + j for row in FARM.splitlines()[9:] for i, j in itertools.permutations(row.split(",")[:2])]
    return end([len(arcs), *map(arcs.index, trenches)], len(trenches))


class Farm(Both):
    def steps(self, complaint: str, first: dict[str, Any], *rows: object, table: str = SLIM, **header: Any) -> None:
        self.expect([*start(table, **header), first, duals(*rows, flow=[0] * 8), end()], complaint, table)

    def row(self, name: str, good: list[Any], bad: dict[str, list[Any]], **limits: Any) -> None:
        for complaint, bodies in {OPEN: good, **bad}.items():
            for body in bodies:
                self.steps(complaint, limit(SLIM_SUMS, sums=True), {name: body}, **limits)
        for body in good[:1]:
            self.steps(f"version 2 has no row {name}", limit(SLIM_SUMS), {name: body}, version=2, **limits)


class Sums(Farm):
    def test_the_list(self) -> None:
        for loads, complaint in (
            (SLIM_SUMS, OPEN),
            (range(1000), OPEN),
            (range(1001), "at most 1,000"),
            ([2, 3, 4, 5, 13], "start at 0"),
            ([0, 2, 3, 4, 13], "lacks the sum 5"),
            ([0, 1, 2, 3, 5, 13], "lacks the sum 4"),
            ([0, 2, 3, 4, 5], "at least 13"),
        ):
            self.steps(complaint, limit(list(loads), sums=True))
        self.steps(OPEN, limit([13], sums=False))
        large = [*start(SLIM), limit([2**32]), duals(flow=[0] * 8)]
        self.assertIn("below 2^32", self.complaint(self.file(SLIM, ".csv"), large))
        self.expect([*start(SLIM), limit([13], sums=True), end()], OPEN, SLIM)

    def test_the_member(self) -> None:
        self.steps("version 2 has no sums", limit(SLIM_SUMS, sums=True), version=2)
        self.steps("true or false", limit(SLIM_SUMS, sums=1))

    def test_measures(self) -> None:
        for name, rest in (("balance", [A, True]), ("weighed", [[A], 1, 2, 1])):
            bad = {"2 weights": [[1], [1, 1, 1]], "above it": [[3, 0], [0, 4]], "the weights": [[-1, 0], [1.5, 0]]}
            good = [[0, 0], [1, 0], [2, 3]]
            self.row(name, [[w, *rest] for w in good], {key: [[w, *rest] for w in bad[key]] for key in bad})
            for complaint, w, first, table in (
                ("needs sums", [1, 1], limit(SLIM_SUMS), SLIM),
                ("1 is no sum", [1, 1], limit([0, 1, 2, 3, 4, 5, 13], sums=True), SLIM),
                ("6 has two measures", [1, 1], limit(NARROW_SUMS, sums=True), NARROW),
                (OPEN, [2, 3], limit(NARROW_SUMS, sums=True), NARROW),
                ("no edge holds 3", [1, 1], limit([0, 2, 13], sums=True), FARM.replace(",13,", ",2,")),
            ):
                self.steps(complaint, first, {name: [w, *rest]}, table=table)

    def test_weighed_and_balance(self) -> None:
        w = [1, 1]
        bad = {"holds a root": [[w, [R, 1], 1, 2, 1]], "less than b": [[w, [A], 2, 2, 1], [w, [A], 1, 2, 2]]}
        self.row("weighed", [[w, [A, 1], 1, 2, 1], [w, [], 1, 2, 1]], {**bad, "a, b and c": [[w, [A], 1, 2, 0]]})
        bad = {"is a root": [[w, R, True]], "true or false": [[w, A, 1]], "a vertex": [[w, 0, True], [w, 9, True]]}
        self.row("balance", [[w, A, False], [w, B, True]], bad)


class Branches(Farm):
    def test_rows(self) -> None:
        self.row("branches", [A, C], {"has no max_branches": [R, B, Z, U], "a vertex": [0, 9]})
        bad = {"has no max_branches": [[U, 0, 1]], "less than b": [[A, 1, 1]], "a and b": [[A, -1, 1], [A, 0, 2**32]]}
        self.row("onward", [[A, 0, 1], [C, 2, 2**32 - 1]], bad)

    def test_layouts(self) -> None:
        fork = layout("RU", "UA", "AD", "AB", "BC", "CE", "EZ")
        # The table means the same for every version.
        for version in (2, 3):
            self.expect([*start(FARM, version), fork], "", FARM)
            for most in (0, 1):
                self.expect([*start(FARM, version), fork], "max_branches of A", FARM.replace(",2,1,0", f",{most},1,0"))

    def test_the_option(self) -> None:
        full = re.sub(r"(?m)^([UDE],,,,,terminal,\d,0,,,,,)", r"\g<1>2", FARM)
        graph, last = self.file(full, ".csv"), layout("RU", "UA", "AD", "AB", "BC", "CE", "EZ")
        self.expect([*start(full, max_branches=2), last], "", full)
        self.accept([(graph, self.file(dump([*start(full, max_branches=2), last])))], "; with --max-branches 2")
        for bad in (-1, 1.5, True):
            self.reject(graph, start(full, max_branches=bad), "max_branches must be")
        self.expect([*start(full, 2, max_branches=2), last], "version 2 has no option max_branches", full)
        without = "\n".join(",".join(row.split(",")[:12]) for row in FARM.splitlines())
        for table in (FARM, without):
            self.reject(self.file(table, ".csv"), start(table, max_branches=2), "the table leaves it blank")

    def test_bad_tables(self) -> None:
        package = load_checker()
        for old, new, complaint in (
            (",2,1,0", ",1.5,1,0", "a whole number from 0"),
            (",2,1,0", ",-1,1,0", "negative"),
            (",,0,0\n", ",1,0,0\n", "blank in the row of a root"),
            (",,2,0\n", ",1,2,0\n", "blank in the row of a junction"),
            (",,4,0\n", ",0,4,0\n", "blank in the row of an endpoint"),
            (",13,,,,,", ",13,,,,1,", "blank in the row of an edge"),
        ):
            with self.assertRaisesRegex(package.Invalid, complaint):
                self.check_here(self.file(FARM.replace(old, new), ".csv"), self.file())


class Strings(Farm):
    def test_the_row(self) -> None:
        good = [[RZ, A, [AU, AD]], [RZ, A, [AU, AB, CB, CE]]]
        bad = {
            "two or more": [[RZ, A, []], [RZ, A, [AU]]],
            "repeats": [[RZ, A, [AU, AB, AB, AD]], [RZ, A, [AU, RZ, AD]]],
            "broken": [[RZ, B, [AU, AD]], [RZ, A, [AU, CE]], [RZ, A, [AU, AB, CE]], [RZ, A, [AU, AB, AD]]],
            "to the left": [[RZ, A, [AD, AU]], [RZ, A, [AB, AD]], [RZ, R, [RU, RD]], [RZ, U, [AU, RU]]],
            "to the right": [[RZ, A, [AU, AB]]],
            # C-Z runs to the end of R-Z, and so goes round it.
            "run along": [[RZ, A, [AU, AB, CB, CZ, EZ]], [RZ, A, [AU, AD, RD]]],
            "an edge": [[11, A, [AU, AD]]],
            "the edges": [[RZ, A, [AU, 11]]],
            "a vertex": [[RZ, 0, [AU, AD]]],
            "over 10,000": [[RZ, A, [AU] * 10_001]],
        }
        self.row("across", good, bad, no_crossings=True)
        self.row("across", [], {"no_crossings is not set": good})
        # The sides are those of the route from `from` to `to`.
        for string, complaint in (([AD, AU], OPEN), ([AU, AD], "to the left")):
            table = SLIM.replace("R,Z,", "Z,R,")
            self.steps(complaint, limit([13]), {"across": [RZ, A, string]}, table=table, no_crossings=True)

    def test_layouts(self) -> None:
        for trenches, crossed in (
            ("RZ RU UA AD RE EC", True),
            ("RZ RU UA AB BC CE RD", True),
            ("RZ RU UA AB RE EC RD", False),
            ("RU UA AD AB BC CE EZ", False),
        ):
            # R-E would cross A-D by itself.
            table = FARM.replace(",3,-1", ",3,-9") if "AD RE" in trenches else FARM
            last = layout(*trenches.split())
            self.expect([*start(table, no_crossings=True), last], "string across edge 0" * crossed, table)
            self.expect([*start(table, 2, no_crossings=True), last], "", table)
            self.expect([*start(table), last], "", table)

    def test_bent_routes(self) -> None:
        """`verify` takes no bends from a table."""
        for bends, complaint in (
            ({AU: "2 0"}, OPEN),  # It runs along R-Z before it leaves.
            ({AU: "0.5 0"}, OPEN),
            ({AU: "4 0"}, "to the left"),
            ({AU: "2 0 2 -1"}, "to the left"),
            ({RZ: "1 0 1 -2"}, "to the right"),
            ({RZ: "1 0 0.5 -2"}, "to the right"),
            ({RZ: "1 0 2 -2"}, OPEN),
        ):
            cells = ["bends", *[""] * 8, *(bends.get(e, "") for e in range(11))]
            table = "\n".join(f"{row},{cell}" for row, cell in zip(FARM.splitlines(), cells))
            steps = [limit([13]), duals({"across": [RZ, A, [AU, AD]]}, flow=[0] * 8), end()]
            self.assertIn(complaint, self.complaint(self.file(table, ".csv"), start(FARM, no_crossings=True) + steps))

    def test_both_judge_random_trees_alike(self, seed: int = 1, count: int = 150) -> None:
        rng, outcomes = random.Random(seed), Counter[str]()
        for _ in range(count):
            # Most points are on one line, and two may be at one place.
            places = [(0, 0), (4, 0), *((rng.randint(0, 4), rng.choice([-1, 0, 0, 0, 1])) for _ in range(6))]
            rows = [f"p{v},,,,,{'terminal' if v else 'root'},1,0,,,,,,{x},{y}" for v, (x, y) in enumerate(places)]
            arcs = [14]
            for v in range(1, 8):
                ends, back = (f"p{rng.randrange(max(0, v - 2), v)}", f"p{v}"), rng.randint(0, 1)
                rows.append(f"{ends[back]},{ends[1 - back]},1,1,,,,,,,,,,,")
                arcs.append(2 * (v - 1) + back)
            table = "\n".join([COLUMNS, *rows]) + "\n"
            complaint = self.agree(table, [*start(table, no_crossings=True), end(arcs, 7)])
            outcomes["string" if "string" in complaint else "other" if complaint else "holds"] += 1
        self.assertGreater(min(outcomes["string"], outcomes["holds"]), count // 30, outcomes)


class Options(Farm):
    def test_clearance_and_ratings(self) -> None:
        table = "from,to,cable,trench,role,load\nR,,,,root,\nA,,,,terminal,8\nR,A,1,1,,\n"
        graph, plain = self.file(table, ".csv"), self.file("from,to,cable,trench\nR,A,1,1\n", ".csv")

        def proof(version: int = 3, **options: object) -> Proof:
            lines = [*start(table, version), end([0, 2], 1)]
            return changed(lines, 0, options={**lines[0]["options"], **options})

        good = proof(clearance=50.5, ratings=True, load_step=8)
        self.accept([(graph, self.file(dump(good)))], "; with --clearance 50.5 --ratings")
        self.reject(graph, proof(ratings=False, load_step=8), "ratings must be true")
        for bad, complaint in (
            (proof(ratings=True), "needs a load_step"),
            (proof(clearance=0), "clearance must be positive"),
            (proof(clearance=-1), "clearance must be a finite number"),
            (proof(2, clearance=50), "version 2 has no option clearance"),
            (proof(2, ratings=True), "version 2 has no option ratings"),
        ):
            self.reject(plain, bad, complaint)


def random_farm(rng: random.Random) -> tuple[str, list[int], list[int]]:
    """A table of seven points, its different q, and loads that suit `sums`."""
    roles = ["root", "terminal", *rng.choices(["root", "terminal", "junction"], [1, 6, 1], k=5)]
    q = [rng.choice([0, 3, 3, 4, 4]) * (role == "terminal") for role in roles]
    places = [(0, 0), (3, 0), (1, 0), (2, 0), (1, 1), (1, -1), (2, -1)]
    rows, g = [COLUMNS], rng.randint(6, 13)
    for v, (role, (x, y)) in enumerate(zip(roles, places)):
        most = rng.choice(["", 0, 1, 1, 2, 2]) if role == "terminal" else ""
        rows.append(f"p{v},,,,,{role},{q[v]},{rng.randint(0, 9) * (role == 'root')},,,,,{most},{x},{y}")
    for i, j in itertools.combinations(range(7), 2):
        rows.append(f"p{i},p{j},1,{rng.randint(20, 60)},,,,,{rng.choice([g, g, g - 2]) if j > 1 else g},,,,,,")
    kinds, sums = sorted(set(q) - {0}), {0}
    for d in range(1, min(g, sum(q)) + 1):
        if any(d - cables in sums for cables in kinds):
            sums.add(d)
    return "\n".join(rows) + "\n", kinds, sorted({*sums, g + rng.randint(1, 4), 30})


def random_row(rng: random.Random, kinds: list[int]) -> list[Any]:
    """A row with its y. It need not meet its conditions."""
    w, v, b = [rng.randint(0, q) for q in kinds], rng.randint(1, 7), rng.randint(2, 7)
    inside = encode(rng.sample(range(2, 8), rng.randint(1, 4)))
    rows = {
        "weighed": [w, inside, rng.randrange(1, b), b, rng.randrange(1, b)],
        "balance": [w, v, rng.random() < 0.5],
        "branches": v,
        "onward": [v, rng.randrange(b), b],
        "across": rng.choice([[0, 3, [12, 13]], [0, 3, [12, 11, 17]], [0, 4, [15, 11, 14]], [0, 3, [13, 12]]]),
    }
    name = rng.choice(list(rows))
    return [rng.randint(1, 4), {name: rows[name]}]


class Genuine(Both):
    def test_both_find_the_same_bound(self, seed: int = 1, count: int = 20) -> None:
        """Both accept the greatest value that random rows prove, and neither accepts one more."""
        rng, used = random.Random(seed), Counter[str]()
        for _ in range(count):
            table, kinds, loads = random_farm(rng)
            graph = self.file(table, ".csv")
            proof = [*start(table, no_crossings=True), limit(loads, False, sums=rng.random() < 0.8)]
            for _ in range(2):
                rows = [random_row(rng, kinds) for _ in range(10)]
                rows = [r for r in rows if "cut off" in self.complaint(graph, [*proof, duals(flow=[0] * 7, rows=[r])])]
                proof.append(duals(rows=rows, flow=[rng.randint(0, 3) for _ in range(7)], value=HUGE))
                found = re.search(r"above the (\d+)", self.complaint(graph, proof))
                if not found:
                    break
                value = int(found[1])
                used.update(name for _, row in rows for name in row if value)
                self.assertIn("is above", self.agree(graph, changed(proof, -1, value=value + 1)))
                proof = changed(proof, -1, value=value, cutoff=value + rng.randint(10, 60))
            self.assertIn(OPEN, self.agree(graph, [*proof, end()]))
        self.assertEqual(len(used), 5, used)

    def holds(self, table: str, options: str, *rows: str) -> Proof:
        site = self.file(table, ".csv")
        graph, proof = self.prove(site, "--cable-cost", 0, "--node-limit", 20, *options.split())
        self.assertEqual(self.agree(graph, proof, site), "")
        self.accept([(graph, self.file(dump(proof)))], options)
        used = {name for line in proof if "duals" in line for _, row in line["duals"]["rows"] for name in row}
        self.assertLessEqual(set(rows), used)
        old = changed(proof, 0, version=2)
        self.assertIn("version 2 has no", self.complaint(graph, old))
        if rows:
            self.assertEqual(self.run_binary("verify", site, self.file(dump(old))).returncode, 1)
        return proof

    def scattered(self, seed: int, *loads: float) -> str:
        rng = random.Random(seed)
        rows = [f"p{v},{'terminal' if v else 'root'},{rng.randrange(1000)},{rng.randrange(1000)}" for v in range(10)]
        if loads:
            rows = [f"{row},{rng.choice(loads) if v else ''}" for v, row in enumerate(rows)]
        return "\n".join(["name,role,x,y" + ",load" * bool(loads), *rows]) + "\n"

    def test_branches(self) -> None:
        self.holds(self.scattered(2), "--max-branches 1", "onward")
        self.holds(self.scattered(0), "--max-cables 5 --max-branches 2", "onward")
        # Terminals without cables load no trench, so only the count of branches holds them apart.
        bare = re.sub(r"(?m)^(p[4-9],.*)", r"\1,0", self.scattered(2).replace("x,y", "x,y,cables"))
        self.holds(re.sub(r"(?m)^(p[0-3],.*)", r"\1,", bare), "--max-branches 1", "branches")

    def test_sums(self) -> None:
        for proof in (
            self.holds(self.scattered(0), "--cables 15 --sizes 80:407,155:607"),
            self.holds(self.scattered(2, 8, 9.5), "--sizes 45:407,90:607", "weighed", "balance"),
        ):
            self.assertTrue(any(line.get("limit", {}).get("sums") for line in proof))

    def test_clearance(self) -> None:
        self.holds(self.scattered(0), "--clearance 40 --max-cables 3 --no-crossings")

    def test_a_grid(self) -> None:
        rows = [f"p{x}{y},{'terminal' if x or y else 'root'},{x},{y}" for x in range(7) for y in range(3)]
        self.holds("\n".join(["name,role,x,y", *rows]) + "\n", "--max-cables 3 --no-crossings", "across")
