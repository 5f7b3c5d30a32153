"""Tests of both checkers on proofs under limits.

second_checker.py runs them. Alone, from tests/: CABLETRENCH=path/to/binary python3 -m unittest second_checker_limits
"""

from __future__ import annotations

import itertools
import json
import os
import random
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from second_checker import INSTANCES, Case, Proof, changed, dump, encode, load_checker
from second_checker_sparse import OPTIONS, step

COLUMNS = "from,to,cable,trench,status,role,cables,opening_cost,max_cables,root_capacity,max_feeders,reach,x,y"
HUGE = 2**62
CLOSE, NO_LAYOUT = step("close"), {"no_layout": {}}

#  A - B - J      R and S are roots, J is a junction, and R-B crosses A-C.
#  | X |   |      Edge 6 is required.
#  R - C - S
YARD = f"""{COLUMNS}
R,,,,,root,0,1,,3,2,,0,0
S,,,,,root,0,2,,,,,4,0
A,,,,,terminal,1,0,,,,8,0,2
B,,,,,terminal,2,0,,,,,2,2
C,,,,,terminal,1,0,,,,,2,0
J,,,,,junction,0,0,,,,,4,2
R,A,2,2,,,,,2,,,,,
R,B,3,3,,,,,,,,,,
R,C,2,2,,,,,,,,,,
A,B,2,2,,,,,,,,,,
A,C,3,3,,,,,,,,,,
B,C,4,4,,,,,,,,,,
S,C,2,2,required,,,,,,,,,
B,J,2,2,,,,,,,,,,
S,J,2,2,,,,,,,,,,
"""
R, S, A, B, C, J = range(1, 7)
RA, AR, RB, BR, RC, CR, AB, BA, AC, CA, BC, CB, SC, CS, BJ, JB, SJ, JS, OPEN_R, NO_R, OPEN_S, NO_S = range(22)
NO_J, LAYOUT = 29, [OPEN_R, RA, RB, OPEN_S, SC]  # It costs 20.


def limit(loads: object = (0, 1, 2, 4), shares: object = True, **others: object) -> dict[str, Any]:
    return {"limit": {"exponent": 0, "unit": 1, "length_exponent": 0, "loads": loads, "shares": shares, **others}}


def duals(*rows: object, **others: object) -> dict[str, Any]:
    return step("duals", **{"flow": [0] * 6, "rows": [[1, row] for row in rows], "value": 0, "cutoff": HUGE, **others})


def divide(arcs: list[int], least: int = 0, count: int = 1) -> dict[str, Any]:
    return step("divide", arcs=encode(arcs), least=least, count=count)


def end(arcs: list[int] = LAYOUT, cost: float = 20, bound: int = 0) -> dict[str, Any]:
    return {"end": {"arcs": encode(arcs), "cost": cost, "bound": bound, "optimal": False}}


def yard(*steps: dict[str, Any], max_roots: int | None = None, **limits: object) -> Proof:
    """A proof for YARD. Its first section proves nothing, and the steps start at line 3."""
    options = {**OPTIONS, "cable_cost": 1, "trench_cost": 1, "max_roots": max_roots, "limits": limits}
    header = {"format": "cabletrench-certificate", "version": 2, "options": options, "vertices": list("RSABCJ")}
    return [{**header, "edges": 9, "exponent": 0, "unit": 1, "penalty": 0}, CLOSE, *steps]


class Both(Case):
    def run_binary(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [os.environ["CABLETRENCH"], *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)

    def prove(self, site: Path, *options: object) -> tuple[Path, Proof]:
        graph, proof = self.file(suffix=".csv"), self.file()
        result = self.run_binary("solve", site, "--threads", 1, "--certificate", proof, *options)
        self.assertIn(result.returncode, (0, 3), result.stderr)
        self.solver("convert", site, "--certificate", proof, "-o", graph)
        return graph, [json.loads(line) for line in proof.read_text().splitlines()]

    def complaint(self, graph: Path, proof: Proof) -> str:
        """The second checker's, or nothing."""
        try:
            self.check_here(graph, self.file(dump(proof)))
        except load_checker().Invalid as error:
            return str(error)
        return ""

    def agree(self, graph: Path | str, proof: Proof, site: Path | None = None) -> str:
        """Both checkers must accept the proof, or reject it at the same line. Returns the complaint."""
        graph = self.file(graph, ".csv") if isinstance(graph, str) else graph
        complaint, result = (
            self.complaint(graph, proof),
            self.run_binary("verify", site or graph, self.file(dump(proof))),
        )
        case = f"\n{complaint}\n{result.stderr}\n{graph.read_text()}\n{dump(proof).decode()}"
        self.assertEqual(result.returncode, 1 if complaint else 0, case)
        if complaint:
            self.assertRegex(result.stdout + result.stderr, complaint.split(":")[0] + r"\b", case)
        return complaint

    def expect(self, proof: Proof, complaint: str, table: str = YARD) -> None:
        """An empty complaint means that the proof holds."""
        with self.subTest(complaint=complaint, steps=proof[2:]):
            self.assertRegex(self.agree(table, proof), re.escape(complaint) or "^$")


class Rows(Both):
    def row(self, name: str, good: list[Any], bad: dict[str, list[Any]], shares: bool = True, **limits: Any) -> None:
        """The step claims nothing, so only the row's conditions can fail."""
        for complaint, bodies in {"": good, **bad}.items():
            for body in bodies:
                self.expect(yard(limit(shares=shares), duals({name: body}), CLOSE, end(), **limits), complaint)

    def test_required_feeders_and_roots(self) -> None:
        self.row("required", [6], {"is not required": [5, 9], "an edge": [-1, "6"]})
        self.row("feeders", [R], {"has no max_feeders": [S, A], "a vertex": [0, 7]})
        self.expect(yard(limit(), duals("roots"), CLOSE, end(), max_roots=2), "")
        self.expect(yard(limit(), duals("roots"), CLOSE, end()), "max_roots is not set")

    def test_decision(self) -> None:
        self.row("decision", [], {"has no decision": [0]})
        for i, complaint in ((0, ""), (1, "has no decision")):
            steps = [divide([RA]), duals({"decision": i}, node=2), step("close", node=1), step("close", node=2)]
            self.expect(yard(limit(), *steps, end()), complaint)

    def test_load(self) -> None:
        bad = {
            "a, b and c": [[[A], 0, 2, 1], [[A], 1, 2, 0], [[A], 1, 2**16 + 1, 1]],
            "less than b": [[[A], 2, 2, 1], [[A], 1, 2, 2]],
            "a vertex": [[[0, A], 1, 2, 1], [[7], 1, 2, 1]],
            "repeats": [[[A, 0], 1, 2, 1]],
            "a list of 4": [[[A], 1, 2]],
        }
        self.row("load", [[[A, 1], 1, 2, 1], [[], 2**16 - 1, 2**16, 2**16 - 1]], bad)

    def test_feed(self) -> None:
        self.row("feed", [[AB, 0], [AB, 99]], {"not a trench arc": [[OPEN_R, 1], [NO_J, 0]], "d must": [[AB, -1]]})

    def test_entry(self) -> None:
        bad = {"no needed": [[[R, 5], None], [[], None]], "not hold": [[[A], B]], "no cables": [[[S], S], [[J], J]]}
        self.row("entry", [[[A], None], [[S], None], [[R, 2], A]], bad)
        self.row("entry", [[[A], None], [[A], A]], {"no cables": [[[S], S]]}, shares=False)

    def test_clique(self) -> None:
        crossing = [encode([RB, AC]), encode([RB, BR, AC, CA])]
        good = [[], encode([RB, AB, JB]), encode([AB, BA])]
        bad = {"may both": [encode([RA, RB]), encode([RB, AB, BA])], "not a trench arc": [encode([AR, OPEN_R])]}
        self.row("clique", good + crossing, bad, no_crossings=True)
        self.row("clique", good, {"may both": crossing})

    def test_overlong(self) -> None:
        bad = {
            "within the reach": [[RC, CB, BA], [RA]],  # The first is just as long as the reach.
            "empty or repeats": [[], [BA, AB, BA, AB, BA]],
            "broken": [[CB, BC, BA]],
            "no reach": [[RA, AC, CB]],
            "not a trench arc": [[OPEN_R, RB, BC, CA]],
        }
        self.row("overlong", [[RB, BC, CA], [BC, CA]], bad)
        # A reach too great to count is none.
        steps = [limit(length_exponent=54), duals({"overlong": [BC, CA]}), CLOSE, end()]
        self.expect(yard(*steps), "no reach")

    def test_shares_and_opened(self) -> None:
        self.row("shares", [R, S], {"not a root": [A]})
        self.row("opened", [[A, S]], {"not a root": [[A, B]], "no shares": [[J, R]]})
        self.row("shares", [], {"no shares": [R]}, shares=False)
        self.row("opened", [], {"no shares": [[A, R]]}, shares=False)

    def test_path_and_detours(self) -> None:
        bad = {
            "no cables": [[J, [J], [1], False]],
            "heights must": [[A, [A], [-1], False], [A, [A], [2**57 + 1], False]],
            "differ in length": [[A, [A], [], False], [A, [A], [1, 1], False]],
            "true or false": [[A, [A], [1], 1]],
            "negative price of detour": [[B, [B], [1], False]],
        }
        self.row("path", [[A, [R, 2], [1, 2**57], True], [A, [], [], False]], bad)
        self.row("path", [[A, [A], [1], False]], {"no shares": [[A, [A], [1], True]]}, shares=False)
        for y, complaint in ((2, ""), (3, "negative price of detour")):
            rows = [[1, "detours"], [y, {"path": [B, [B], [1], False]}]]
            self.expect(yard(limit(), duals(rows=rows), CLOSE, end()), complaint)

    def test_malformed(self) -> None:
        for row in ("load", {"cut": 1}, {"required": 6, "feeders": R}, ["roots"]):
            self.expect(yard(limit(), duals(row), CLOSE, end()), "not one known row")
        self.expect(yard(limit(), duals(rows=[[-1, "detours"]]), CLOSE, end()), "y must")


class Steps(Both):
    def test_limit(self) -> None:
        self.expect([yard()[0], limit(), CLOSE, end()], "line 2: limit: node 0 is still open")
        for bad in ({"exponent": 1001}, {"unit": 0}, {"unit": 2**57 + 1}):
            self.expect(yard(limit(**bad), CLOSE, end()), "line 3: limit")
        for late in (limit([3]), limit([]), limit([1, 1, 4]), limit([2, 1, 4]), limit(length_exponent=-1001)):
            self.expect(yard(late, CLOSE, end()), "")
            self.expect(yard(late, duals(), CLOSE, end()), "line 4: duals")
        names = [f"T{k}" for k in range(17)]
        crowded = YARD + "".join(f"{name},,,,,terminal,1000000,0,,,,,9,9\nS,{name},1,1,,,,,,,,,,\n" for name in names)
        proof = changed(yard(limit([2**25]), divide([RA])), 0, vertices=[*"RSABCJ", *names], edges=9 + len(names))
        self.expect(proof, "2^24 cables", crowded)

    def test_each_section_has_its_own_steps(self) -> None:
        for early in (duals(), divide([RA]), NO_LAYOUT):
            self.expect(yard(early), "only after a limit")
        for late in (limit(), step("contract", vertices=[]), step("branch", vertex=A, arcs=[RA])):
            self.expect(yard(limit(), late, CLOSE, end()), "not allowed after a limit")
        self.expect(changed(yard(limit(), CLOSE, end()), 0, version=1), "version 1")
        self.expect(yard({"potentials": {"vertex": A, "shift": 0, "vertices": [], "values": []}}, limit()), "line 4")

    def test_the_known_bound(self) -> None:
        # At half the scale, the bound is rounded down, and the layout's products are rounded up.
        first = step("bound", root_price=0, value=9, cutoff=0, remove=[])
        for exponent, cost, most in ((1, 20, 18), (-1, 24, 4)):
            for bound, complaint in ((most, ""), (most + 1, "is above")):
                self.expect(
                    [yard()[0], first, CLOSE, limit(exponent=exponent), CLOSE, end(LAYOUT, cost, bound)], complaint
                )

    def test_duals(self) -> None:
        for flow in ([0] * 5, [0] * 7):
            self.expect(yard(limit(), duals(flow=flow), CLOSE, end()), "flow must have 6")
        self.expect(yard(limit(), CLOSE, duals(), end()), "not open")
        self.expect(yard(limit(), duals(), end()), "still open")
        # A low cutoff empties the node, which then proves anything, but only up to that cutoff.
        steps = [limit(), duals(cutoff=3), duals(value=HUGE), CLOSE]
        self.expect(yard(*steps, end(bound=3)), "")
        self.expect(yard(*steps, end(bound=4)), "is above")
        self.expect(yard(*steps, NO_LAYOUT), "a layout may cost")

    def test_long_lengths(self) -> None:
        # The room of A counts to its last digit here, and every length is lowered to 2^44.
        steps = [limit(exponent=54, length_exponent=53), duals(rows=[[2**32, {"path": [A, [], [], False]}]])]
        value = int(re.findall(r"above the (\d+)", self.agree(YARD, changed(yard(*steps), -1, value=HUGE)))[0])
        self.assertGreater(value, 0)
        self.expect(changed(yard(*steps), -1, value=value + 1), "is above")
        self.expect([*changed(yard(*steps), -1, value=value), end()], "line 5: end: node 0 is still open")

    def test_divide(self) -> None:
        closes = [step("close", node=1), step("close", node=2)]
        self.expect(yard(limit(), divide([RA, OPEN_S, NO_J], 2**32 - 1, 2**32 - 1), *closes, end()), "")
        for bad in (divide([NO_S]), divide([99]), divide([RA], -1), divide([RA], 2**32), divide([RA], 0, 2**32)):
            self.expect(yard(limit(), bad, *closes, end()), "line 4: divide")
        self.expect(yard(limit(), divide([RA]), closes[0], end()), "node 2 is still open")
        self.expect(yard(limit(), divide([RA]), CLOSE, *closes, end()), "node 0 is not open")
        one_side = [limit(), divide([RA]), duals(node=1, value=1), *closes]
        self.expect(yard(*one_side, end(bound=1)), "is above")

    def test_no_layout(self) -> None:
        # No path to A is that short, so any value holds. The dearest choices add up to U.
        short = YARD.replace(",,,,8,", ",,,,1,")
        complaint = self.agree(short, yard(limit(), CLOSE, NO_LAYOUT))
        most = int(complaint.split()[-1])
        self.expect(yard(limit(), duals(value=most), CLOSE, NO_LAYOUT), "a layout may cost", short)
        self.expect(yard(limit(), duals(value=most + 1), CLOSE, NO_LAYOUT), "", short)
        self.expect(yard(limit(), duals(value=most + 1), NO_LAYOUT), "still open", short)
        self.expect(yard(limit(), duals(value=most + 1), CLOSE, NO_LAYOUT), "is above")


class Layouts(Both):
    def layout(self, arcs: list[int], cost: float, complaint: str, table: str = YARD, **limits: Any) -> None:
        self.expect(yard(end(arcs, cost), **limits), complaint, table)
        self.expect(yard(limit(), CLOSE, end(arcs, cost), **limits), complaint, table)

    def test_each_limit(self) -> None:
        cases = [
            ([OPEN_R, RA, AB, OPEN_S, SC], 21, "max_cables", "R,A,2,2,,,,,2", "R,A,2,2,,,,,3"),
            ([OPEN_R, RB, BA, RC, CS], 23, "root_capacity", ",3,2,", ",4,2,"),
            # Only an opened root's capacity counts.
            ([OPEN_S, SC, CR, RA, RB], 33, "", ",3,2,", ",1,2,"),
            ([OPEN_S, SC, CB, BA], 32, "", ",,,,8,", ",,,,7.999999999999,"),
        ]
        for arcs, cost, complaint, old, new in cases:
            self.layout(arcs, cost, complaint)
            self.layout(arcs, cost, "", YARD.replace(old, new))
        one_feeder = YARD.replace(",3,2,", ",3,1,")
        self.layout(LAYOUT, 20, "max_feeders", one_feeder)
        self.layout([OPEN_S, SC, CR, RA, RB], 33, "max_feeders", one_feeder)
        self.layout([OPEN_S, SC, CB, BA], 32, "reach", YARD.replace(",,,,8,", ",,,,7.99999999999,"))
        self.layout([OPEN_R, RB, OPEN_S, SC, CA], 24, "")
        self.layout([OPEN_R, RB, OPEN_S, SC, CA], 24, "cross", no_crossings=True)

    def test_each_trench_has_its_own_price(self) -> None:
        table = re.sub(r"(?m)^(\w,\w,\d,\d,\w*,,,,),", r"\g<1>4,", YARD)
        self.layout(LAYOUT, 36, "", table, sizes=[[1, 2], [2, 7], [4, 5]])
        self.layout(LAYOUT, 27, "the layout costs 36", table, sizes=[[1, 2], [2, 7], [4, 5]])


class Crossings(Both):
    def test_cases(self) -> None:
        hill = "0 0 2 2 4 2 6 0"
        cases = [
            ("0 0 4 0", "2 -1 2 1", True),
            ("0 0 4 0", "2 0 2 1", False),  # It ends on the other.
            ("0 0 4 0", "1 0 6 0", False),
            ("0 0 4 0", "1 1 2 0 3 1", False),  # It touches.
            ("0 0 4 0", "1 1 2 0 3 -1", True),
            ("0 0 4 0", "1 1 2 0 2 0 3 -1", True),
            ("0 0 4 0", "1 1 2 0 3 0 3 1", False),  # They run together.
            ("0 0 4 0", "1 1 2 0 3 0 3 -1", True),
            ("0 0 4 0", "1 1 2 0 5 0 5 -1", False),  # It goes round the end.
            (hill, "0 2 2 2 2 4", False),
            (hill, "0 2 2 2 2 0", True),
            (hill, "1 0 2 2 4 2 5 0", False),
            (hill, "1 0 2 2 4 2 7 0", True),
            (hill, "0 0 2 2 4 2 7 0", False),  # They start together.
            ("0 0 0.3 0.3", "0 1 0.1 0.1 0 2", False),
            ("0 0 0.3 0.3", "0 1 0.1 0.09999999999999999 0 2", True),
        ]
        proof = changed(yard(end([0, 2, 4, 8], 4), no_crossings=True), 0, vertices=["r0", "t0", "r1", "t1"], edges=2)
        for first, second, crossed in cases:
            routes = [re.findall(r"\S+ \S+", route) for route in (first, second)]
            for order, one, other in itertools.product((1, -1), repeat=3):
                rows = [COLUMNS + ",bends"]
                for k, route in enumerate([routes[0][::one], routes[1][::other]][::order]):
                    rows.append(f"r{k},,,,,root,0,0,,,,,{route[0].replace(' ', ',')},")
                    rows.append(f"t{k},,,,,terminal,1,0,,,,,{route[-1].replace(' ', ',')},")
                    rows.append(f"r{k},t{k},1,1,,,,,,,,,,,{' '.join(route[1:-1])}")
                # `verify` takes bends only from a site that it routes, and refuses a table with that column.
                straight = len(routes[0] + routes[1]) == 4
                graph = self.file("\n".join(row.rpartition(",")[0] if straight else row for row in rows), ".csv")
                complaint = self.agree(graph, proof) if straight else self.complaint(graph, proof)
                self.assertRegex(complaint, "cross$" if crossed else "^$", rows)

    def test_routes_round_obstacles(self) -> None:
        def feature(name: str, role: str, kind: str, coordinates: object) -> dict[str, Any]:
            geometry = {"type": kind, "coordinates": coordinates}
            return {"type": "Feature", "properties": {"name": name, "role": role}, "geometry": geometry}

        places = [(0, 3), (1, 5), (0, 6), (9, 3), (8, 5), (9, 6), (4, 8)]
        features = [feature(f"p{v}", "terminal" if v else "root", "Point", place) for v, place in enumerate(places)]
        features.append(feature("hall", "hard", "Polygon", [[[3, -9], [6, -9], [6, 6], [3, 6], [3, -9]]]))
        crs = {"type": "name", "properties": {"name": "local"}}
        site = self.file(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), ".geojson")
        graph, proof = self.prove(site, "--no-crossings")
        edges = [row for row in graph.read_text().splitlines()[1:] if row.split(",")[1]]
        bent = [2 * i for i, row in enumerate(edges) if not row.endswith(",")]
        outcomes = []
        # Most of these run together along the top of the hall.
        for pair in itertools.combinations(bent, 2):
            clique = duals({"clique": encode(list(pair))}, flow=[0] * 7)
            outcomes.append(self.agree(graph, [proof[0], CLOSE, limit([6]), clique], site))
        self.assertGreater(sum("may both" in outcome for outcome in outcomes), 5)
        self.assertGreater(sum("line 5" in outcome for outcome in outcomes), 5)


def random_table(rng: random.Random) -> str:
    def maybe(low: int, high: int) -> object:
        return rng.choice(["", rng.randint(low, high)])

    rows = [COLUMNS]
    roles = ["root", "terminal", *rng.choices(["root", "terminal", "junction"], [1, 4, 1], k=4)]
    for v, (role, place) in enumerate(zip(roles, rng.sample(range(16), 6))):
        cables = rng.choice([0, 1, 1, 1, 2, 3]) * (role == "terminal")
        own = f"{rng.randint(0, 9)},,{maybe(3, 8)},{maybe(1, 3)}" if role == "root" else "0,,,"
        rows.append(f"p{v},,,,,{role},{cables},{own},{maybe(6, 16) if cables else ''},{place % 4 - 1},{place // 4}")
    for i, j in itertools.combinations(range(6), 2):
        if j == i + 1 or rng.random() < 0.7:
            status = rng.choices(["", "required", "existing"], [20, 1, 1])[0]
            rows.append(f"p{i},p{j},{rng.randint(0, 60) / 10},{rng.randint(0, 12)},{status},,,,{maybe(1, 6)},,,,,")
    return "\n".join(rows) + "\n"


def random_row(rng: random.Random, edges: int) -> list[Any]:
    """A row with its y. It need not meet its conditions."""
    k, v, b, arc = rng.randint(1, 6), rng.randint(1, 3), rng.randint(2, 5), rng.randrange(2 * edges)
    inside = encode(list({k, *rng.sample(range(1, 7), rng.randint(0, 3))}))
    arcs = rng.sample(range(2 * edges), rng.randint(1, 2))
    if rng.random() < 0.2:
        path = [k, inside, [rng.randint(0, 40) for _ in inside], rng.random() < 0.5]
        return [rng.randrange(2**33), rng.choice(["detours", {"path": path}, {"path": path}])]
    rows = {"required": arc // 2, "feeders": v, "decision": 0, "clique": encode(arcs), "overlong": arcs, "shares": v}
    rows.update(load=[inside, rng.randrange(1, b), b, rng.randrange(1, b)], feed=[arc, rng.randint(0, 3)])
    rows.update(entry=[inside, rng.choice([None, k])], opened=[k, v])
    return [rng.randint(1, 40), rng.choice(["roots", *({name: body} for name, body in rows.items())])]


class RandomSites(Both):
    def sites(self, seed: int, count: int) -> Iterator[tuple[random.Random, Path, Proof]]:
        rng = random.Random(seed)
        for _ in range(count):
            options = [["--no-crossings"], ["--sizes", "1:1,3:1.7,5:2.5"], ["--max-roots", 2], ["--textbook"]]
            chosen = [word for option in options if rng.random() < 0.4 for word in option]
            yield rng, *self.prove(self.file(random_table(rng), ".csv"), *chosen)

    def same_verdict(self, site: Path, graph: Path, proof: Proof) -> str:
        path = self.file(dump(proof))
        (ours,), theirs = (
            self.verdicts([(graph, path)]),
            json.loads(self.run_binary("verify", site, path, "--json").stdout),
        )
        assert ours, dump(proof)
        if theirs["status"] == "infeasible":
            self.assertIn(": no layout meets the limits", ours)
        else:
            cost, bound, status = re.findall(r"cost (\S+), bound (\S+), (\w+)", ours)[0]
            self.assertAlmostEqual(float(cost), theirs["cost"], delta=theirs["cost"] * 1e-12)
            self.assertAlmostEqual(float(bound), theirs["lower_bound"], delta=theirs["cost"] * 1e-12)
            self.assertEqual((status != "gap", status == "exact"), (theirs["status"] == "optimal", theirs["exact"]))
        return ours

    def test_genuine_proofs(self) -> None:
        verdicts = [self.same_verdict(graph, graph, proof) for _, graph, proof in self.sites(1, 20)]
        self.assertEqual({"no layout" in verdict for verdict in verdicts}, {False, True})
        for name, options in (
            ("courtyard.geojson", "--max-cables 5 --root-capacity 9 --max-feeders 3 --reach 170.5 --no-crossings"),
            ("courtyard.geojson", "--max-cables 2 --max-feeders 3"),
            ("farm-30.csv", "--max-edge 1900 --max-feeders 4 --sizes 5:407,10:607 --no-crossings"),
        ):
            graph, proof = self.prove(INSTANCES / name, "--node-limit", 3, *options.split())
            self.assertTrue(self.same_verdict(INSTANCES / name, graph, proof).endswith(f"; with {options}"))

    def test_both_find_the_same_bound(self, seed: int = 2, count: int = 25) -> None:
        """Random rows, a random cutoff and a decision: both accept the greatest value, and neither accepts one more."""
        positive = 0
        for rng, graph, (header, *_) in self.sites(seed, count):
            loads = sorted({*rng.sample(range(7), rng.randint(0, 6)), 15})
            first = limit(loads, rng.random() < 0.7, exponent=5, unit=rng.choice([1, 1, 3]), length_exponent=3)
            arcs = rng.sample(range(0, 2 * header["edges"], 2), 4)
            proof, node = [header, CLOSE, first, divide(arcs, rng.randint(0, 2), rng.randint(0, 2))], rng.randint(1, 2)
            for _ in range(4):
                rows = [random_row(rng, header["edges"]) for _ in range(25)]
                rows = [
                    row for row in rows if "cut off" in self.complaint(graph, [*proof, duals(node=node, rows=[row])])
                ]
                proof.append(duals(node=node, rows=rows, flow=[rng.randint(0, 60) for _ in range(6)], value=HUGE))
                found = re.search(r"above the (\d+)", self.complaint(graph, proof))
                if not found:
                    break
                value = int(found[1])
                positive += value > 0
                self.assertIn("is above", self.agree(graph, changed(proof, -1, value=value + 1)))
                proof = changed(proof, -1, value=value, cutoff=value + rng.randint(1, 300))
            # The line after the last step is where both must stop, if they have accepted all steps.
            self.assertIn(f"line {len(proof) + 1}", self.agree(graph, [*proof, end()]))
        self.assertGreater(positive, count)


class Files(Both):
    def test_bad_tables(self) -> None:
        proof = self.file(dump(yard(end())))
        for old, new, complaint in (
            (",3,2,", ",0,2,", "root_capacity must be a whole number from 1"),
            (",3,2,", ",3,1.5,", "max_feeders must be a whole number from 1"),
            (",,,,8,", ",,,,0,", "reach must be positive"),
            (",,,,8,", ",,,1,8,", "max_feeders must be blank"),
            (",,,,8,", ",1,,,8,", "max_cables must be blank"),
            (",,,,,4,2", ",,,,9,4,2", "reach must be blank"),
            (",,,,,4,2", ",,,,,4,", "both x and y"),
            ("R,A,2,2,,,,,2,,,,,", "R,A,2,2,,,,,2,,,,1,", "both x and y"),
        ):
            result = self.run_checker(self.file(YARD.replace(old, new), ".csv"), proof)
            self.assertEqual(result.returncode, 2)
            self.assertIn(complaint, result.stderr)

    def test_bad_options(self) -> None:
        graph = self.file(YARD, ".csv")
        bad = [{"sizes": sizes} for sizes in ([[0, 1]], [[1.5, 1]], [[4, 0]], [[4, 1], [4, 2]], [[4]])]
        for limits in (*bad, {"no_crossings": 1}, {"max_bends": 1}, {"reach": "far"}):
            proof = yard(end(), **limits)
            self.assertRegex(self.complaint(graph, proof), "^line 1: header")
            self.assertNotEqual(self.run_binary("verify", graph, self.file(dump(proof))).returncode, 0)
        self.reject(graph, yard(end(), sizes=[[5, 1], [4, 1]]), "must rise strictly")
        bare = "\n".join(",".join(row.split(",")[:8]) for row in YARD.splitlines())
        self.reject(self.file(bare, ".csv"), yard(end(), max_cables=1), "the table needs max_cables")
        for member in ("max_cables", "root_capacity", "max_feeders", "reach"):
            self.assertIn(f"sets {member}, but the table", self.complaint(graph, yard(end(), **{member: 1})))
        self.assertIn("the largest size holds 1", self.complaint(graph, yard(end(), sizes=[[1, 1]])))
        nowhere = self.file(YARD.replace(",,,,,4,2", ",,,,,,"), ".csv")
        self.reject(nowhere, yard(end(), no_crossings=True), "needs a position for J")
