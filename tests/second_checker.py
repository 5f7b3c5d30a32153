"""Tests of the Python checker. Those of the other second_checker_*.py files run with them.

From the repository root: CABLETRENCH=path/to/binary python3 tests/second_checker.py
With CABLETRENCH_CHECK set to the checker in Lean, that one must agree on each table and proof.
"""

from __future__ import annotations

import copy
import gzip
import importlib
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import lean_checker

ROOT = Path(__file__).resolve().parent.parent
INSTANCES = ROOT / "instances"
CHECKER = ROOT / "src" / "checkers" / "python"
Proof = list[dict[str, Any]]
LARGE = 4096  # Beyond any cost on a tiny site.
# The checker of this checkout, whatever may be installed.
sys.path.insert(0, str(CHECKER))
os.environ["PYTHONPATH"] = str(CHECKER)


class Point(NamedTuple):
    role: str
    cables: int
    opening_cost: int
    revenue: int | None = None


class Edge(NamedTuple):
    i: int
    j: int
    cable: float
    trench: float
    status: str


@dataclass
class Site:
    """A graph small enough to enumerate. Weights are multiples of 1/4, so floats add them exactly."""

    points: list[Point]
    edges: list[Edge]
    max_roots: int | None

    def has_revenues(self) -> bool:
        return any(point.revenue is not None for point in self.points)

    def table(self) -> str:
        rows = ["from,to,cable,trench,status,role,cables,opening_cost"]
        rows += [f"p{v},,,,,{p.role},{p.cables},{p.opening_cost}" for v, p in enumerate(self.points)]
        rows += [f"p{e.i},p{e.j},{e.cable},{e.trench},{e.status},,," for e in self.edges]
        if self.has_revenues():
            cells = ["revenue", *("" if p.revenue is None else p.revenue for p in self.points), *[""] * len(self.edges)]
            rows = [f"{row},{cell}" for row, cell in zip(rows, cells)]
        return "\n".join(rows) + "\n"

    def layouts(self) -> list[tuple[float, list[int]]]:
        """The cost and arcs of every layout, cheapest first, at prices of 1. Shares nothing with the checker."""
        # Each point picks (arc, parent, cable, trench), with -1 as the parent of an opened root, or stays out.
        choices: list[list[tuple[int, int, float, float] | None]] = [[] for _ in self.points]
        for v, point in enumerate(self.points):
            if point.role != "terminal" or point.revenue is not None:
                choices[v].append(None)
            if point.role == "root":
                choices[v].append((2 * len(self.edges) + 2 * v, -1, 0, point.opening_cost))
        for k, edge in enumerate(self.edges):
            trench = 0 if edge.status == "existing" else edge.trench
            choices[edge.j].append((2 * k, edge.i, edge.cable, trench))
            choices[edge.i].append((2 * k + 1, edge.j, edge.cable, trench))
        required = {k for k, edge in enumerate(self.edges) if edge.status == "required"}
        found = []
        for picks in itertools.product(*choices):
            picked = {v: pick for v, pick in enumerate(picks) if pick}
            arcs = sorted(pick[0] for pick in picked.values())
            opened = sum(pick[1] == -1 for pick in picked.values())
            if not required <= {a // 2 for a in arcs} or opened > (self.max_roots or opened):
                continue
            cost = float(sum(point.revenue or 0 for point, pick in zip(self.points, picks) if not pick))
            for v, pick in picked.items():
                cost += pick[3]
                at, left = v, dict(picked)
                while at in left:
                    _, at, cable, _ = left.pop(at)
                    cost += self.points[v].cables * cable
                if at != -1:
                    break
            else:
                found.append((cost, arcs))
        return sorted(found)


def random_site(rng: random.Random, most: int = 6) -> Site:
    while True:
        n = rng.randint(3, most)
        roles = ["root", "terminal"] + rng.choices(["root", "terminal", "junction"], [1, 2, 1], k=n - 2)
        rng.shuffle(roles)
        points = [
            Point(role, rng.randint(1, 3) * (role == "terminal"), rng.randint(0, 12) * (role == "root"))
            for role in roles
        ]
        pairs = list(itertools.combinations(range(n), 2))
        step = rng.choice([1, 0.25])
        edges = []
        for i, j in rng.sample(pairs, rng.randint(n - 1, min(len(pairs), 9))):
            status = rng.choices(["", "required", "existing"], [10, 1, 1])[0]
            edges.append(Edge(i, j, rng.randint(0, 8) * step, rng.randint(0, 24) * step, status))
        site = Site(points, edges, rng.choice([None, 1, 2]))
        if site.layouts():
            return site


def site_with_revenues(rng: random.Random, most: int = 6) -> Site:
    """It is sparse, so that it has dead ends, and some of its terminals have no cables."""
    while True:
        site = random_site(rng, most)
        edges = rng.sample(site.edges, min(len(site.edges), len(site.points) + rng.randint(-1, 1)))
        points = [
            point._replace(cables=rng.randint(0, 3), revenue=rng.choice([None, 0, *rng.sample(range(1, 40), 4)]))
            if point.role == "terminal"
            else point
            for point in site.points
        ]
        site = Site(points, edges, site.max_roots)
        if site.has_revenues() and site.layouts():
            return site


def encode(arcs: list[int]) -> list[int]:
    ids = sorted(arcs)
    return [b - a for a, b in zip([0, *ids], ids)]


def dump(proof: Proof) -> bytes:
    return "".join(json.dumps(line) + "\n" for line in proof).encode()


def claimed(proof: Proof) -> Fraction:
    return Fraction(proof[-1]["end"]["bound"]) / Fraction(2) ** int(proof[0]["exponent"])


def find(proof: Proof, name: str) -> int:
    return next(k for k, line in enumerate(proof) if name in line)


def changed(proof: Proof, k: int, **values: object) -> Proof:
    """A copy with other members in line k, which shares the other lines."""
    line = copy.deepcopy(proof[k])
    (line if k == 0 else next(iter(line.values()))).update(values)
    result = list(proof)
    result[k] = line
    return result


def potentials(k: int, p: dict[int, int]) -> dict[str, Any]:
    return {"potentials": {"vertex": k, "shift": 0, "vertices": encode(list(p)), "values": [p[v] for v in sorted(p)]}}


def header(site: Site, unit: int = 1, penalty: int = 0, version: int = 1) -> dict[str, Any]:
    options = {"cable_cost": 1.0, "trench_cost": 1.0, "max_roots": site.max_roots}
    if site.has_revenues():
        version, options["revenues"] = 3, True
    return {
        "format": "cabletrench-certificate",
        "version": version,
        "options": options,
        "vertices": [f"p{v}" for v in range(len(site.points))],
        "edges": len(site.edges),
        "exponent": 2,
        "unit": unit,
        "penalty": penalty,
    }


class Case(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.count = 0

    def file(self, content: bytes | str = b"", suffix: str = ".jsonl") -> Path:
        self.count += 1
        path = self.folder / f"{self.count}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def solver(self, *arguments: object) -> None:
        result = subprocess.run(
            [os.environ["CABLETRENCH"], *map(str, arguments)], capture_output=True, text=True, timeout=600, check=False
        )
        self.assertEqual(result.returncode, 0, f"{arguments}: {result.stderr}")

    def solve(self, site: Path, *options: object, suffix: str = ".jsonl") -> tuple[Path, Path]:
        graph, proof = self.file(suffix=".csv"), self.file(suffix=suffix)
        self.solver("solve", site, "--threads", 1, "--certificate", proof, *options)
        self.solver("convert", site, "--certificate", proof, "-o", graph)
        return graph, proof

    def solve_generated(self, points: int, *options: object) -> tuple[Path, Proof]:
        site = self.file(suffix=".csv")
        self.solver("generate", "--points", points, "-o", site)
        graph, proof = self.solve(site, *options)
        return graph, [json.loads(line) for line in proof.read_text().splitlines()]

    def solve_site(self, site: Site, *options: object) -> tuple[Path, Proof]:
        limit = ["--max-roots", site.max_roots] if site.max_roots else []
        graph, proof = self.solve(self.file(site.table(), ".csv"), *limit, *options)
        return graph, [json.loads(line) for line in proof.read_text().splitlines()]

    def run_checker(self, *paths: Path) -> subprocess.CompletedProcess[str]:
        # Short names keep a call with thousands of them within the limits of a command line.
        command = [sys.executable, "-m", "cabletrench_checker", *(path.name for path in paths)]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600, check=False)
        self.assertNotIn("Traceback", result.stderr)
        lean_checker.assert_agrees(self.folder, [path.name for path in paths], result.returncode, result.stdout)
        return result

    def check_here(self, graph: Path, proof: Path) -> str:
        """The verdict, or Invalid. It runs in this process, since starting Python would take the most time."""
        package, status = load_checker(), 2
        try:
            table, status = package.read_graph(str(graph)), 1
            verdict = str(package.check(table, str(proof)))
        except package.Invalid:
            lean_checker.assert_agrees(self.folder, [str(graph), str(proof)], status, "")
            raise
        lean_checker.assert_agrees(self.folder, [str(graph), str(proof)], 0, f"{proof}: {verdict}\n")
        return verdict

    def verdicts(self, pairs: list[tuple[Path, Path]]) -> list[str | None]:
        """What each proof proves, or None if it is rejected, from one call."""
        result = self.run_checker(*itertools.chain(*pairs))
        proven = dict(line.split(": ", 1) for line in result.stdout.splitlines())
        refused = [proof.name for _, proof in pairs if proof.name not in proven]
        self.assertEqual([line.split(": line ")[0] for line in result.stderr.splitlines()], refused)
        self.assertEqual(result.returncode, 1 if refused else 0)
        return [proven.get(proof.name) for _, proof in pairs]

    def accept(self, pairs: list[tuple[Path, Path]], pattern: str) -> list[str]:
        result = self.run_checker(*itertools.chain(*pairs))
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        lines = result.stdout.splitlines()
        self.assertEqual(len(lines), len(pairs))
        for line in lines:
            self.assertRegex(line, pattern)
        return lines

    def reject(self, graph: Path, proof: Proof | bytes, pattern: str) -> None:
        result = self.run_checker(graph, self.file(proof if isinstance(proof, bytes) else dump(proof)))
        self.assertEqual((result.returncode, result.stdout, result.stderr.count("\n")), (1, "", 1), result.stderr)
        self.assertRegex(result.stderr, pattern)


class RealProofs(Case):
    def test_nenufar(self) -> None:
        for (cable, trench), soft in itertools.product([(2, 4), (4, 4), (4, 2)], [0, 10, 100]):
            with self.subTest(cable=cable, trench=trench, soft=soft):
                options = ["--max-edge", 250, "--cable-cost", cable, "--trench-cost", trench, "--soft-cost", soft]
                pair = self.solve(INSTANCES / "nenufar.geojson", *options, suffix=".jsonl.gz")
                named = f"--soft-cost {soft} --max-edge 250" if soft else "--max-edge 250"
                prices = rf"cable price {cable}\.0, trench price {trench}\.0"
                self.accept([pair], rf"{prices}: .*, (optimal|exact); with {named}$")

    def test_whole_number_instances_are_exact(self) -> None:
        for family in ("tradeoff", "cover"):
            sites = sorted(INSTANCES.glob(f"{family}-*.edges.csv"))
            self.assertTrue(sites)
            self.accept([self.solve(site) for site in sites], r"cost (\d+), bound \1, exact$")

    def test_random_sites_reach_the_enumerated_optimum(self) -> None:
        rng = random.Random(1)
        sites = [random_site(rng) for _ in range(150)]
        pairs = []
        for k, site in enumerate(sites):
            graph, proof = self.solve_site(site, *["--textbook"] * (k % 3 == 0))
            pairs.append((graph, self.file(dump(proof))))
        for site, line in zip(sites, self.accept(pairs, "exact(; with --max-roots [12])?$")):
            optimum = site.layouts()[0][0]
            self.assertIn(f"cost {optimum:g}, bound {optimum:g},", line, site.table())

    def test_unfinished_runs_prove_a_gap(self) -> None:
        site = INSTANCES / "tradeoff-30.edges.csv"
        pairs = [self.solve(site, "--node-limit", 1), self.solve(site, "--method", "best-prim")]
        self.accept(pairs, r"bound [1-9]\d*, gap [\d.]+%$")

    def test_dense_sites_are_priced(self) -> None:
        pairs = []
        users: Counter[str] = Counter()
        for points, options in (
            (130, []),
            (130, ["--trench-cost", 30, "--cables", 3]),
            (130, ["--trench-cost", 10, "--root", "P1", "--root", "P2", "--root", "P3", "--max-roots", 2]),
            (130, ["--trench-cost", 10, "--require", "P1,P2", "--existing", "P3,P4"]),
            (300, ["--trench-cost", 10]),
        ):
            graph, proof = self.solve_generated(points, *options)
            pairs.append((graph, self.file(dump(proof))))
            users.update(next(iter(line)) for before, line in zip(proof, proof[1:]) if "potentials" in before)
        self.assertGreater(users["price"], 0)
        self.assertGreater(users["bound"], 0)
        self.accept(pairs, ", (optimal|exact)")

    def test_awkward_names(self) -> None:
        site = self.file("from,to,cable,trench\n'=a,''+b,1,2\n''+b,\"c,\u00e9\",1,2\n'=a,'d,3,4\n", ".csv")
        self.accept([self.solve(site)], "cost 14, bound 14, exact$")


class BrokenProofs(Case):
    def setUp(self) -> None:
        super().setUp()
        self.graph, path = self.solve(INSTANCES / "tradeoff-30.edges.csv", "--method", "lp")
        self.proof: Proof = [json.loads(line) for line in path.read_text().splitlines()]

    def changed(self, k: int, **values: object) -> Proof:
        return changed(self.proof, k, **values)

    def test_worse_layout(self) -> None:
        _, path = self.solve(INSTANCES / "tradeoff-30.edges.csv", "--method", "best-prim")
        worse = json.loads(path.read_text().splitlines()[-1])["end"]
        where = f"line {len(self.proof)}: end: "
        self.reject(self.graph, self.changed(-1, arcs=worse["arcs"]), where + "the layout costs")
        self.reject(self.graph, self.changed(-1, arcs=worse["arcs"], cost=worse["cost"]), where + ".*called optimal")

    def test_raised_bound(self) -> None:
        bound = self.proof[-1]["end"]["bound"]
        self.reject(self.graph, self.changed(-1, bound=bound + 1), f"line {len(self.proof)}: end: the bound")
        k = find(self.proof, "bound")
        self.reject(self.graph, self.changed(k, value=bound + 1), f"line {k + 1}: bound: the value")

    def test_negative_multiplier(self) -> None:
        k = find(self.proof, "multipliers")
        values = [-1, *self.proof[k]["multipliers"]["values"][1:]]
        self.reject(self.graph, self.changed(k, values=values), f"line {k + 1}: multipliers: each of values")

    def test_dropped_branch(self) -> None:
        k = find(self.proof, "branch")
        # Up to here only splits have made nodes.
        first = 1 + sum(len(line["split"]["parts"]) for line in self.proof[:k] if "split" in line)
        start, end = self.proof[: k + 1], self.proof[-1:]
        self.reject(self.graph, start + end, f"line {k + 2}: end: node .* is still open")
        gone = {line[name]["node"] for line in start for name in ("close", "split", "branch") if name in line}
        closes: Proof = [{"close": {"node": node}} for node in range(first + 2) if node not in gone]
        self.reject(self.graph, start + closes + end, f"line {k + 2 + len(closes)}: end: the bound")

    def test_unjustified_fixing(self) -> None:
        # The node still holds an optimal layout, so not all of its arcs can cost more than that.
        k = find(self.proof, "bound")
        end = self.proof[-1]["end"]
        layout = set(itertools.accumulate(end["arcs"]))
        charged = {
            a for line in self.proof[:k] for a in itertools.accumulate(line.get("multipliers", {}).get("arcs", []))
        }
        proof = self.changed(k, remove=[min(layout & charged)], cutoff=end["bound"] + 1)
        self.reject(self.graph, proof, f"line {k + 1}: bound: arc .* below the cutoff")

    def test_overflow(self) -> None:
        k = find(self.proof, "multipliers")
        # 4 * 2^62 would wrap around to 0 in 64 bits.
        values = [4] * len(self.proof[k]["multipliers"]["values"])
        self.reject(self.graph, self.changed(k, shift=62, values=values), f"line {k + 1}: multipliers: each of values")
        k = find(self.proof, "bound")
        self.reject(self.graph, self.changed(k, value=-(2**62) - 1), f"line {k + 1}: bound: value must be")

    def test_cut_off_file(self) -> None:
        text, last = dump(self.proof), len(self.proof)
        self.reject(self.graph, self.proof[:-1], f"line {last}: end: missing")
        self.reject(self.graph, text[:-9], f"line {last}: step: .*cut off")
        self.reject(self.graph, b"", "line 1: header")
        packed = gzip.compress(text)
        for damaged in (packed[:1], packed[: len(packed) // 2], packed[:-1], packed[:-8] + bytes(8)):
            self.reject(self.graph, damaged, r"line \d+: \w+: the gzip stream")

    def test_graph_with_a_better_layout(self) -> None:
        # Edges of the layout keep their weights, so its cost is still right and only the steps can object.
        used = {a // 2 for a in itertools.accumulate(self.proof[-1]["end"]["arcs"])}
        head, *rows = self.graph.read_text().splitlines()
        rows = [row if k in used else ",".join([*row.split(",")[:2], "0", "0"]) for k, row in enumerate(rows)]
        self.reject(self.file("\n".join([head, *rows]), ".csv"), self.proof, r"line \d+: (dominate|bound): ")

    def test_steps_out_of_order(self) -> None:
        k = find(self.proof, "multipliers")
        self.reject(self.graph, [*self.proof[: k + 1], {"close": {"node": 0}}], f"line {k + 2}: close: multipliers")
        self.reject(self.graph, self.proof[: k + 1] + self.proof[k:], f"line {k + 2}: multipliers: .*already")
        self.reject(self.graph, self.proof + self.proof[-1:], f"line {len(self.proof) + 1}: end: nothing may follow")

    def test_wrong_type_in_every_member(self) -> None:
        pairs = []
        for k in {0, *(find(self.proof, next(iter(line))) for line in self.proof[1:])}:
            for name, old in (self.proof[k] if k == 0 else next(iter(self.proof[k].values()))).items():
                wrong: list[object] = [None, "1", {}, [[]], [True], [1.0], 10**400]
                wrong += [bool(old), float(old), 2**62 + 1] if type(old) is int else []
                pairs += [(self.graph, self.file(dump(self.changed(k, **{name: new})))) for new in wrong]
        self.assertEqual(set(self.verdicts(pairs)), {None})

    def test_malformed_lines(self) -> None:
        for line in (
            b"[" * 10**6,
            b'{"close":{"node":' + b"9" * 10**6 + b"}}",
            b'{"close":{"node":NaN}}',
            b'{"close":{"node":1,"node":0}}',
            b'{"close":{"node":0},"end":{}}',
            b'{"clo\\nse":{"node":0}}',
            b"\xff",
            b"\n",
        ):
            with self.subTest(line=line[:40]):
                self.reject(self.graph, dump(self.proof[:1]) + line, r"line 2: (step|close): ")

    def test_deep_tree(self) -> None:
        depth = 2000
        site = Site([Point("root", 0, 0), Point("terminal", 1, 0)], [Edge(0, 1, 1, 1, "")] * (depth + 1), None)
        graph = self.file(site.table(), ".csv")
        proof = [header(site)]
        for k in range(depth):
            proof += [{"branch": {"node": 2 * k, "vertex": 2, "arcs": [2 * k]}}, {"close": {"node": 2 * k + 1}}]
        end = {"arcs": [0, 2 * depth + 2], "cost": 2, "bound": 8, "optimal": True}
        proof += [{"close": {"node": 2 * depth}}, {"end": end}]
        self.reject(graph, proof, f"line {len(proof)}: end: the bound")

    def test_bad_input_exits_with_2(self) -> None:
        proof, missing = self.file(dump(self.proof)), self.folder / "missing"
        calls = [[], [self.graph], [self.graph, missing], [missing, proof]]
        for rows in (b"", b"a,b,1", b"a,b,-1,1", b"a,b,nan,1", b"a,b,1e999,1", b"a,,,", b'"a,b,1,1', b"\xff,b,1,1"):
            calls.append([self.file(b"from,to,cable,trench\n" + rows, ".csv"), proof])
        calls.append([self.file("from,to,cable,trench,role\na,,,,root\na,b,1,1,\n", ".csv"), proof])
        for call in calls:
            result = self.run_checker(*call)
            self.assertEqual((result.returncode, result.stdout), (2, ""), call)


class BrokenPrices(Case):
    def test_forgeries_of_a_real_proof(self) -> None:
        graph, proof = self.solve_generated(130, "--trench-cost", 10)
        k = find(proof, "price")
        self.assertIn("potentials", proof[k - 1])
        price, end = proof[k]["price"], proof[-1]["end"]
        above = 2 * end["bound"]
        off_layout = set(itertools.accumulate(price["arcs"])) - set(itertools.accumulate(end["arcs"]))
        cases = [
            (changed(proof, k, value=above), "the value"),
            (changed(proof, k, cutoff=2**62), "the stand-in"),
            (changed(proof, k, floor=[above] * len(price["floor"])), r"arc \d+ is not listed"),
            (changed(proof, k, arcs=encode(list(off_layout))), r"arc \d+ is not listed"),
            (changed(proof, k, distance=[2 * d for d in price["distance"]]), r"arc \d+ has a negative detour"),
            (changed(proof, k, distance=[0] * len(price["distance"])), ""),
            ([proof[0], *[potentials(line["potentials"]["vertex"], {}) for line in proof[1:k]], *proof[k:]], ""),
            ([proof[0], *[potentials(v, {v: above}) for v in range(2, k + 1)], *proof[k:]], ""),
        ]
        for number, (forged, complaint) in enumerate(cases):
            with self.subTest(number=number):
                self.reject(graph, forged, f"line {k + 1}: price: {complaint}")


class Potentials(Case):
    """On the root 1, the terminals 2 and 3, and the junction 4, which no edge reaches. The optimum is 36 quarters."""

    def setUp(self) -> None:
        super().setUp()
        points = [Point("root", 0, 0), Point("terminal", 1, 0), Point("terminal", 1, 0), Point("junction", 0, 0)]
        site = Site(points, [Edge(0, 1, 2, 3, ""), Edge(1, 2, 1, 1, ""), Edge(0, 2, 2, 5, "")], None)
        self.graph = self.file(site.table(), ".csv")
        # Only arc 4 is not listed. It enters vertex 3, with a refunded cost of 20 - 4.
        floor = [0, 99, 99, 16, 99]
        price = {"distance": [0, 0, 8, 8, 0], "root_price": 0, "arcs": encode([0, 2, 3]), "floor": floor}
        self.priced: Proof = [
            header(site, version=2),
            potentials(3, {3: 4}),
            {"price": {**price, "value": 36, "cutoff": 44}},
            {"close": {"node": 0}},
            {"end": {"arcs": encode([0, 2, 6]), "cost": 9, "bound": 36, "optimal": True}},
        ]
        self.bound = {"bound": {"node": 0, "root_price": 0, "value": 36, "cutoff": 0, "remove": []}}
        self.bounded = [*self.priced[:2], self.bound, *self.priced[3:]]

    def test_both_steps_prove_the_optimum(self) -> None:
        pairs = [(self.graph, self.file(dump(proof))) for proof in (self.priced, self.bounded)]
        self.accept(pairs, "cost 9, bound 9, exact$")

    def test_root_price_is_charged_and_refunded(self) -> None:
        proof = changed(self.priced, 0, options={**self.priced[0]["options"], "max_roots": 1})
        proof = changed(proof, 2, root_price=10)
        self.accept([(self.graph, self.file(dump(proof)))], "exact; with --max-roots 1$")
        self.reject(self.graph, changed(proof, 2, value=37), "line 3: price: the value 37 is above the 36")

    def test_price_rounds_up_to_the_unit(self) -> None:
        # With this floor, a solution with the stand-in of vertex 3 is only known to cost 41.
        proof = changed(self.priced, 2, floor=[0, 99, 99, 13, 99])
        self.reject(self.graph, proof, "line 3: price: the stand-in of vertex 3")
        self.accept([(self.graph, self.file(dump(changed(proof, 0, unit=4))))], "exact$")

    def test_version_1_has_neither_step(self) -> None:
        self.reject(self.graph, changed(self.bounded, 0, version=1), "line 2: potentials: version 1 has no such step")
        proof = changed([self.priced[0], *self.priced[2:]], 0, version=1)
        self.reject(self.graph, proof, "line 2: price: version 1 has no such step")
        self.reject(self.graph, changed(self.priced, 0, version=4), "line 1: header: unknown format or version")

    def test_broken_price(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"value": 37}, "the value 37 is above the 36"),
            ({"cutoff": 45}, "the stand-in of vertex 3"),
            ({"floor": [0, 99, 99, 17, 99]}, "arc 4 is not listed"),
            ({"floor": [0, 99, 99, 16]}, "floor must have 5 entries"),
            ({"floor": [0, 2**57 + 1, 99, 16, 99]}, "each of floor"),
            ({"arcs": encode([0, 3])}, "arc 2 is not listed"),
            ({"arcs": encode([0, 1, 2, 3])}, "arc 1 is not available"),
            ({"arcs": encode([0, 2, 3, 6])}, "arc 6 is not available"),
            ({"arcs": [0, 2, 1, 0]}, "arcs repeats"),
            ({"distance": [0, 0, 8, 9, 0]}, "arc 4 has a negative detour"),
            ({"distance": [0, 1, 9, 9, 0]}, "vertex 0 and the roots"),
            ({"distance": [0, 0, 8, 8]}, "distance must have 5 entries"),
            ({"root_price": 1}, "root_price must be"),
        ]
        for values, complaint in cases:
            with self.subTest(values=values):
                self.reject(self.graph, changed(self.priced, 2, **values), f"line 3: price: {complaint}")

    def test_broken_potentials(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"vertices": [0, 3], "values": [4, 4]}, "vertices must be from 1 to 4"),
            ({"vertices": [5]}, "vertices must be from 1 to 4"),
            ({"vertices": [3, 0], "values": [4, 4]}, "vertices repeats"),
            ({"values": [4, 4]}, "differ in length"),
            ({"values": [-1]}, "each of values"),
            ({"shift": 56}, "each of values"),
            ({"shift": 58, "values": [0]}, "shift must be"),
            ({"vertex": 0}, "vertex must be"),
            ({"vertex": 4}, "vertex 4 .* not a terminal"),
            ({"vertices": [2], "values": [40]}, "the value 36 is above"),
        ]
        for (values, complaint), proof in itertools.product(cases, (self.priced, self.bounded)):
            with self.subTest(values=values, step=next(iter(proof[2]))):
                self.reject(self.graph, changed(proof, 1, **values), complaint)

    def test_vertex_without_a_path(self) -> None:
        # Only a bound needs its D.
        self.accept([(self.graph, self.file(dump(changed(self.priced, 1, vertices=[3, 1], values=[4, 0]))))], "exact$")
        self.reject(self.graph, changed(self.bounded, 1, vertices=[3, 1], values=[4, 0]), "line 3: bound: .*no path")

    def test_vertex_that_the_node_has_lost(self) -> None:
        proof = [self.priced[0], {"contract": {"node": 0, "vertices": [4]}}, potentials(3, {4: 1}), self.bound]
        self.reject(self.graph, proof, "line 4: bound: .*that the node does not have")

    def test_what_price_leaves(self) -> None:
        # Neither the unlisted arc 4 nor a stand-in is left, so vertex 3 has one arc in.
        proof = [*self.priced[:3], {"contract": {"node": 0, "vertices": [3]}}, *self.priced[3:]]
        self.accept([(self.graph, self.file(dump(proof)))], "exact$")
        # The cutoff caps the bound even if every arc is listed.
        proof = changed(self.priced, 2, arcs=encode([0, 2, 3, 4]), cutoff=35)
        self.reject(self.graph, proof, "line 5: end: the bound 36 is above the 35")

    def test_steps_out_of_order(self) -> None:
        start, potential, price, close, _ = self.priced
        thin = {"thin": {"distance": [0] * 5, "threshold": [None] * 5}}
        on_2, on_3 = ({"multipliers": {"vertex": k, "shift": 0, "arcs": [], "values": []}} for k in (2, 3))
        cases: list[tuple[Proof, str]] = [
            ([thin, potential, price], "price: allowed only as the first step"),
            ([potential, self.bound, potential, price], "price: allowed only as the first step"),
            ([potential, price, potential, price], "price: allowed only as the first step"),
            ([close, price], "price: allowed only as the first step"),
            ([potential, price, thin], "thin: allowed only as the first step"),
            ([on_2, potential, price], "price: multipliers must be followed by a bound"),
            ([potential, on_2, price], "price: multipliers must be followed by a bound"),
            ([potential, thin], "thin: potentials must be followed"),
            ([potential, close], "close: potentials must be followed"),
            ([potential, potential], "potentials: vertex 3 already"),
            ([potential, on_3], "multipliers: vertex 3 already"),
            ([on_3, potential], "potentials: vertex 3 already"),
        ]
        for steps, complaint in cases:
            with self.subTest(steps=steps):
                self.reject(self.graph, [start, *steps], f"line {len(steps) + 1}: {complaint}")
        self.accept([(self.graph, self.file(dump([start, on_2, *self.bounded[1:]])))], "exact$")

    def test_wrong_type_in_every_member(self) -> None:
        pairs = []
        for k in (1, 2):
            for name in next(iter(self.priced[k].values())):
                wrong: list[object] = [None, "1", {}, [[]], [True], [1.0], [None] * 5, False, 0.0, 2**62 + 1]
                pairs += [(self.graph, self.file(dump(changed(self.priced, k, **{name: new})))) for new in wrong]
        self.assertEqual(set(self.verdicts(pairs)), {None})


TRIANGLE = "from,to,cable,trench\nr,a,1,1\na,b,1,1\nr,b,5,5\n"
ALL_COLUMNS = "from,to,cable,trench,status,role,cables,opening_cost\n"
PLAIN = "cable price 1.0, trench price 1.0: cost 5, bound 0, gap 100%"


def triangle_proof(exponent: int = 0, cost: float = 5, bound: int = 0, **options: object) -> Proof:
    """The layout r-a-b on three edges, the first two of which are r,a and a,b. It proves `bound` with no multipliers."""
    return [
        {
            "format": "cabletrench-certificate",
            "version": 1,
            "options": {"cable_cost": 1.0, "trench_cost": 1.0, "max_roots": None, **options},
            "vertices": ["r", "a", "b"],
            "edges": 3,
            "exponent": exponent,
            "unit": 1,
            "penalty": 0,
        },
        {"bound": {"node": 0, "root_price": 0, "value": bound, "cutoff": 0, "remove": []}},
        {"close": {"node": 0}},
        {"end": {"arcs": [0, 2, 4], "cost": cost, "bound": bound, "optimal": False}},
    ]


class Tables(Case):
    def refuse(self, table: str, complaint: str) -> None:
        graph = self.file(table, ".csv")
        result = self.run_checker(graph, self.file(dump(triangle_proof())))
        self.assertEqual((result.returncode, result.stdout, result.stderr), (2, "", f"{graph.name}: {complaint}\n"))

    def test_unknown_status(self) -> None:
        for status, word in (
            ("forbidden", "'forbidden'"),
            ("required forbidden", "'forbidden'"),
            ("not required", "'not'"),
            ("Required", "'Required'"),
            ("required;existing", "'required;existing'"),
            ("required\texisting", r"'required\texisting'"),
            ("-", "'-'"),
        ):
            with self.subTest(status=status):
                table = f"from,to,cable,trench,status\nr,a,1,1,\na,b,1,1,{status}\nr,b,5,5,\n"
                self.refuse(
                    table, f"line 3: the status {word} is unknown: an edge takes required, existing, drop, ducted"
                )

    def test_both_status_words(self) -> None:
        graph = self.file("from,to,cable,trench,status\nr,a,1,1,\na,b,1,1,existing  required\nr,b,5,5,\n", ".csv")
        proof = self.file(dump(triangle_proof(cost=4, require=[["a", "b"]])))
        self.accept([(graph, proof)], ": cost 4, bound 0, gap 100%; with --require a,b$")

    def test_cells_of_the_other_kind_of_row(self) -> None:
        for row, complaint in (
            ("r,a,1,1,,root,,", "role must be blank in the row of an edge"),
            ("r,a,1,1,,,1,", "cables must be blank in the row of an edge"),
            ("r,a,1,1,,,,0", "opening_cost must be blank in the row of an edge"),
            ("r,,0,,,root,,", "cable must be blank in the row of a point"),
            ("r,,,1,,root,,", "trench must be blank in the row of a point"),
            ("r,,,,endpoint,junction,,", "status must be blank in the row of a junction"),
            ("r,,,,required,root,,", "the status 'required' is unknown: a root takes endpoint"),
            ("r,,,,drop,terminal,,", "the status 'drop' is unknown: a terminal takes endpoint"),
            ("r,a,1,1,endpoint,,,", "the status 'endpoint' is unknown: an edge takes required, existing, drop, ducted"),
        ):
            with self.subTest(row=row):
                self.refuse(f"{ALL_COLUMNS}{row}\n", f"line 2: {complaint}")

    def test_edge_from_a_point_to_itself(self) -> None:
        self.refuse("from,to,cable,trench\nr,a,1,1\na,b,1,1\nb,b,5,5\n", "line 4: the edge joins a point to itself")


class Verdicts(Case):
    def verdict(self, proof: Proof, table: str = TRIANGLE) -> str | None:
        return self.verdicts([(self.file(table, ".csv"), self.file(dump(proof)))])[0]

    def test_cost_under_a_small_exponent(self) -> None:
        self.assertEqual(self.verdict(triangle_proof(-10, 5120)), PLAIN)
        # The file's `cost` may be K / 2^e or the layout's own, and nothing between.
        self.assertEqual(self.verdict(triangle_proof(-10, 5)), PLAIN)
        complaint = "line 4: end: the layout costs 5120 with each product rounded up, not 6$"
        self.reject(self.file(TRIANGLE, ".csv"), triangle_proof(-10, 6), complaint)

    def test_cost_counts_prices_cables_openings_and_existing_trenches(self) -> None:
        points = "r,,,,,root,,0.25\na,,,,,terminal,2,\nb,,,,,terminal,3,\n"
        edges = "r,a,1.5,7,existing,,,\na,b,2,0.5,,,,\nr,b,5,5,,,,\n"
        # 0.25 + 3 * 0.5 + 0.5 * (2 * 1.5 + 3 * 3.5), where K is 1 + 1 + (2 * 1 + 3 * 2).
        proof = triangle_proof(-10, 10240, cable_cost=0.5, trench_cost=3)
        self.assertEqual(
            self.verdict(proof, ALL_COLUMNS + points + edges),
            "cable price 0.5, trench price 3.0: cost 8.5, bound 0, gap 100%",
        )

    def test_gap_is_taken_from_the_cost(self) -> None:
        # K is 10, which would make the gap 50%.
        table = "from,to,cable,trench\nr,a,1.25,1.25\na,b,1.25,1.25\nr,b,5,5\n"
        self.assertEqual(
            self.verdict(triangle_proof(0, 10, 5), table),
            "cable price 1.0, trench price 1.0: cost 6.25, bound 5, gap 20%",
        )

    def test_gap_of_a_free_layout(self) -> None:
        self.assertEqual(
            self.verdict(triangle_proof(0, 0, -1, cable_cost=0, trench_cost=0)),
            "cable price 0.0, trench price 0.0: cost 0, bound -1, gap 0%",
        )

    def test_defaults_are_not_named(self) -> None:
        proof = triangle_proof(soft_cost=0.0, max_edge=None, cables=1, opening_cost=0.0, junctions="given")
        proof[0]["options"].update(root=[], forks=[], require=[], forbid=[], existing=[])
        self.assertEqual(self.verdict(proof), PLAIN)

    def test_each_option_is_named(self) -> None:
        cases: list[tuple[dict[str, Any], str]] = [
            ({"soft_cost": 10.0}, "; with --soft-cost 10"),
            ({"opening_cost": 0.1234567890123}, "; with --opening-cost 0.1234567890123"),
            ({"max_edge": 0.0}, "; with --max-edge 0"),
            ({"cables": 0}, "; with --cables 0"),
            ({"junctions": "corners"}, "; with --junctions corners"),
            ({"root": ["r", "0.50,-3"]}, "; with --root r --root 0.50,-3"),
            ({"forbid": [["a", "x"], ["y", "b"]]}, "; with --forbid a,x --forbid y,b"),
            ({"existing": [["b", "r"]]}, "; with --existing b,r"),
            ({"forks": [[1.5, -2]]}, "; 1 fork"),
            ({"forks": [[1, 2], [3, 4]], "cables": 2, "max_edge": 2.5}, "; with --max-edge 2.5 --cables 2; 2 forks"),
        ]
        for options, ending in cases:
            with self.subTest(options=options):
                self.assertEqual(self.verdict(triangle_proof(**options)), PLAIN + ending)

    def test_max_roots_also_stays_beside_the_prices(self) -> None:
        self.assertEqual(
            self.verdict(triangle_proof(max_roots=2)),
            "cable price 1.0, trench price 1.0, max roots 2: cost 5, bound 0, gap 100%; with --max-roots 2",
        )

    def test_long_lists_are_named_in_full(self) -> None:
        proof = triangle_proof(forbid=[["a", "x"]] * 500)
        self.assertEqual(self.verdict(proof), PLAIN + "; with" + " --forbid a,x" * 500)

    @lean_checker.left_out()
    def test_names_are_spelled_out(self) -> None:
        proof = triangle_proof(root=["a\nb\x1b[2K"], forbid=[["\r\t\x7f", "\x85\u2028\u202e\ud800"], ["c,d", 'e"f']])
        ending = r'; with --root a\nb\x1b[2K --forbid \r\t\x7f,\x85\u2028\u202e\ud800 --forbid "c,d","e""f"'
        self.assertEqual(self.verdict(proof), PLAIN + ending)
        self.reject(self.file(TRIANGLE, ".csv"), triangle_proof(require=[["a\n", "b"]]), r"requires a\\n,b, but")

    @lean_checker.left_out()
    def test_names_in_the_encoding_of_the_output(self) -> None:
        for encoding, name in (("utf-8", "caf\u00e9"), ("ascii", r"caf\xe9")):
            with self.subTest(encoding=encoding), mock.patch.dict(os.environ, PYTHONIOENCODING=encoding):
                self.assertEqual(self.verdict(triangle_proof(root=["caf\u00e9"])), f"{PLAIN}; with --root {name}")

    def test_malformed_options(self) -> None:
        graph = self.file(TRIANGLE, ".csv")
        cases: list[tuple[dict[str, Any], str]] = [
            ({"soft_cost": None}, "soft_cost must be a finite number, at least 0"),
            ({"opening_cost": False}, "opening_cost must be a finite number, at least 0"),
            ({"max_edge": -1}, "max_edge must be a finite number, at least 0"),
            ({"cables": True}, "cables must be a finite number, at least 0"),
            ({"cables": 1.5}, "cables must be a whole number"),
            ({"junctions": "auto"}, "junctions must be given or corners"),
            ({"root": "r"}, "root must be a list"),
            ({"root": [[0, 0]]}, "root must hold only names"),
            ({"require": ["ab"]}, "each of require must be a list"),
            ({"forbid": [["a", "b", "r"]]}, "each of forbid must be two names"),
            ({"existing": [["a", 1]]}, "each of existing must hold only names"),
            ({"forks": 2}, "forks must be a list"),
            ({"avoid": []}, "the option 'avoid' is unknown"),
        ]
        for options, complaint in cases:
            with self.subTest(options=options):
                self.reject(graph, triangle_proof(**options), f"line 1: header: {complaint}$")

    def test_forbidden_pair_that_an_edge_joins(self) -> None:
        graph = self.file(TRIANGLE, ".csv")
        for pair in ("r,b", "b,r"):
            complaint = f"line 1: header: the proof forbids {pair}, but the table has such an edge$"
            self.reject(graph, triangle_proof(forbid=[["a", "x"], pair.split(",")]), complaint)

    def test_required_pair_needs_a_required_edge(self) -> None:
        # One of two parallel edges is enough, whichever way round it is written.
        table = "from,to,cable,trench,status\nr,a,1,1,\na,b,1,1,required\nb,a,5,5,\n"
        self.assertEqual(self.verdict(triangle_proof(require=[["b", "a"]]), table), PLAIN + "; with --require b,a")
        for pair in ("r,a", "r,b", "a,x"):
            complaint = f"line 1: header: the proof requires {pair}, but the table does not$"
            self.reject(self.file(table, ".csv"), triangle_proof(require=[["a", "b"], pair.split(",")]), complaint)

    def test_solved_with_a_forbidden_edge(self) -> None:
        pair = self.solve(self.file("from,to,length\nr,a,1\na,b,1\nr,b,5\n", ".csv"), "--forbid", "a,b")
        expected = "cable price 1.0, trench price 1.0: cost 12, bound 12, exact; with --forbid a,b"
        self.assertEqual(self.verdicts([pair]), [expected])

    def test_solved_with_awkward_names_in_pairs(self) -> None:
        # The table puts a ' before =a, and the options do not.
        site = self.file('from,to,length\nr,=a,1\n=a,"c,d",1\nr,"c,d",5\n', ".csv")
        pair = self.solve(site, "--require", "=a,r", "--forbid", '"c,d",=a', "--existing", 'r,"c,d"')
        ending = '; with --require =a,r --forbid "c,d",=a --existing r,"c,d"'
        self.assertEqual(self.verdicts([pair]), ["cable price 1.0, trench price 1.0: cost 7, bound 7, exact" + ending])


class Soundness(Case):
    def test_rules_that_random_steps_seldom_reach(self) -> None:
        # Vertex 3 hangs on the junction, 2, which has a short dear edge from the root and a long cheap one.
        points = [Point("root", 0, 0), Point("junction", 0, 0), Point("terminal", 3, 0)]
        site = Site(points, [Edge(0, 1, 1, 2, ""), Edge(0, 1, 5, 1, ""), Edge(1, 2, 1, 1, "")], None)
        graph, start = self.file(site.table(), ".csv"), [header(site)]
        bound = {"node": 0, "root_price": 0, "value": 0, "cutoff": 0, "remove": []}

        thin = {"distance": [0, 0, 5, 5], "threshold": [None] * 4}
        self.reject(graph, [*start, {"thin": thin}], "line 2: thin: arc 0 has a negative detour")

        # The cheap edge wins only while no cable passes through the junction.
        steps: Proof = [{"contract": {"node": 0, "vertices": [1]}}, {"dominate": {"node": 0, "by": [2], "remove": [0]}}]
        self.reject(graph, start + steps, "line 3: dominate: arc 2 does not dominate arc 0")

        steps = [{"multipliers": {"vertex": 2, "shift": 0, "arcs": [0], "values": [1]}}, {"bound": bound}]
        self.reject(graph, start + steps, "line 3: bound: vertex 2 .* not a terminal")

        # A low cutoff may remove the optimum, of 9, but then caps the bound.
        steps = [{"bound": {**bound, "remove": [0]}}, {"bound": {**bound, "value": 40}}, {"close": {"node": 0}}]
        end = {"arcs": encode([0, 4, 6]), "cost": 9, "bound": 40, "optimal": True}
        self.reject(graph, [*start, *steps, {"end": end}], "line 5: end: the bound 40 is above the 0")

    def test_only_real_layouts_are_accepted(self) -> None:
        # Each is offered at its true cost, so only the rules of a layout can refuse it.
        rng = random.Random(2)
        pairs, expected = [], []
        for _ in range(150):
            site = random_site(rng)
            graph = self.file(site.table(), ".csv")
            legal = {tuple(arcs): cost for cost, arcs in site.layouts()}
            # Layouts of a site with fewer rules.
            loose = Site(
                [
                    p._replace(role="junction") if p.role == "terminal" and rng.random() < 0.3 else p
                    for p in site.points
                ],
                [e._replace(status="") if e.status == "required" else e for e in site.edges],
                None,
            ).layouts()
            for cost, arcs in rng.sample(loose, min(len(loose), 6)):
                end = {"arcs": encode(arcs), "cost": cost, "bound": 0, "optimal": False}
                pairs.append((graph, self.file(dump([header(site), {"close": {"node": 0}}, {"end": end}]))))
                expected.append(tuple(arcs) in legal)
        self.assertEqual(set(expected), {False, True})
        self.assertEqual([verdict is not None for verdict in self.verdicts(pairs)], expected)

    def test_mutated_proofs(self) -> None:
        rng = random.Random(3)
        pairs, false = [], []
        for k in range(60):
            site = random_site(rng)
            _, proof = self.solve_site(site, *["--textbook"] * (k % 3 == 0))
            # The same proof is offered for sites with a cheaper edge, where its bound may be false.
            for other in (site, cheapen(site, rng), cheapen(site, rng), cheapen(site, rng)):
                graph, (optimum, arcs) = self.file(other.table(), ".csv"), other.layouts()[0]
                for changes in (0, 1, 1, 1, 1, 2, 2, 3):
                    mutant = copy.deepcopy(proof)
                    mutant[-1]["end"].update(arcs=encode(arcs), cost=optimum, optimal=False)
                    for _ in range(changes):
                        mutate(mutant, rng)
                    pairs.append((graph, self.file(dump(mutant))))
                    false.append(claimed(mutant) > optimum)
        accepted = [verdict is not None for verdict in self.verdicts(pairs)]
        for (graph, path), is_false, is_accepted in zip(pairs, false, accepted):
            if is_false and is_accepted:
                self.fail(f"a false bound is accepted:\n{graph.read_text()}\n{path.read_text()}")
        self.assertGreater(sum(false), 300)
        self.assertGreater(sum(accepted), 80)

    def test_forged_proofs(self) -> None:
        rng = random.Random(4)
        pairs, tight = [], 0
        steps: Counter[str] = Counter()
        for _ in range(300):
            site = random_site(rng, 4)
            graph, (optimum, arcs) = self.file(site.table(), ".csv"), site.layouts()[0]
            for _ in range(3):
                forger = Forger(graph, site, optimum, rng)
                end = {"arcs": encode(arcs), "cost": optimum, "bound": forger.forge(), "optimal": False}
                proof = [*forger.proof, {"end": end}]
                self.assertLessEqual(claimed(proof), optimum, f"\n{site.table()}\n{dump(proof).decode()}")
                tight += claimed(proof) == optimum
                steps.update(next(iter(line)) for line in forger.proof[1:])
                pairs.append((graph, self.file(dump(proof))))
        self.accept(pairs, "cost")
        # A forger that proved little, or left out a step, would find nothing.
        self.assertGreater(tight, len(pairs) // 3)
        for name in ("thin", "dominate", "contract", "split", "branch", "multipliers", "potentials", "bound"):
            self.assertGreater(steps[name], 50, name)

    def test_forged_prices(self) -> None:
        rng = random.Random(5)
        pairs, tight, floors = [], 0, 0
        for _ in range(200):
            site = random_site(rng, 5)
            graph, layouts = self.file(site.table(), ".csv"), site.layouts()
            optimum, arcs = layouts[0]
            forger = PriceForger(graph, site, rng)
            proof = forger.forge()
            price, case = proof[-1]["price"], f"\n{site.table()}\n{dump(proof).decode()}"
            self.assertLessEqual(price["value"], 4 * optimum, case)
            for cost, other in layouts:
                if forger.unlisted.intersection(other):
                    self.assertLessEqual(price["cutoff"], 4 * cost, case)
            tight += price["value"] == 4 * optimum
            # The floors come from the page's formula, so the checker must allow them and nothing higher.
            for j in {forger.arcs[a][1] for a in forger.unlisted}:
                floor = [theta + (v == j) for v, theta in enumerate(price["floor"])]
                self.assertFalse(forger.allowed(changed(proof, -1, floor=floor)), case)
                floors += 1
            end = {"arcs": encode(arcs), "cost": optimum, "bound": price["value"], "optimal": False}
            pairs.append((graph, self.file(dump([*proof, {"close": {"node": 0}}, {"end": end}]))))
        self.accept(pairs, "cost")
        self.assertGreater(tight, len(pairs) // 4)
        self.assertGreater(floors, len(pairs))

    def test_potentials_are_worth_their_multipliers(self) -> None:
        rng = random.Random(6)
        for _ in range(100):
            site = random_site(rng)
            forger = PriceForger(self.file(site.table(), ".csv"), site, rng)
            short, long = [forger.header], [forger.header]
            for k in forger.terminals:
                p = {v: rng.randint(0, 40) for v in forger.reached if rng.random() < 0.6}
                w = [forger.toll(k, p, a) for a in sorted(forger.arcs)]
                short.append(potentials(k, p))
                long.append({"multipliers": {"vertex": k, "shift": 0, "arcs": encode(list(forger.arcs)), "values": w}})
            remove = [rng.choice(sorted(forger.arcs))]
            bound = {"bound": {"node": 0, "root_price": 0, "value": -LARGE, "cutoff": -LARGE, "remove": remove}}
            for claim in ("value", "cutoff"):
                self.assertEqual(forger.highest([*short, bound], claim), forger.highest([*long, bound], claim))


def step_of(name: str, **body: object) -> dict[str, Any]:
    return {name: body}


class Revenues(Case):
    """The street p0 - p1 - p2 - p3. Only p1 and p2 together pay, and p3 never does. Proofs count in quarters."""

    def setUp(self) -> None:
        super().setUp()
        points = [Point("root", 0, 0), *(Point("terminal", 1, 0, revenue) for revenue in (2, 12, 4))]
        self.site = Site(points, [Edge(v, v + 1, 1, 3, "") for v in range(3)], None)
        self.graph = self.file(self.site.table(), ".csv")
        self.prune = step_of("prune", node=0, vertices=[4, 3, 2], merged=[3], dropped=[4])

    def proof(self, *steps: dict[str, Any], bound: int = 0) -> Proof:
        end = step_of("end", arcs=encode([0, 2, 6]), cost=13, bound=bound, optimal=False)
        return [header(self.site), *steps, step_of("close", node=0), end]

    def proves(self, bound: int, *steps: dict[str, Any]) -> None:
        self.accept([(self.graph, self.file(dump(self.proof(*steps, bound=bound))))], "cost 13, ")
        self.reject(self.graph, self.proof(*steps, bound=bound + 1), f"above the {bound} that the steps prove")

    def test_real_proofs_reach_the_enumerated_optimum(self) -> None:
        rng = random.Random(7)
        sites = [site_with_revenues(rng) for _ in range(40)]
        pairs = []
        for site in sites:
            graph, proof = self.solve_site(site)
            pairs.append((graph, self.file(dump(proof))))
        for site, verdict in zip(sites, self.accept(pairs, "exact")):
            optimum = site.layouts()[0][0]
            self.assertIn(f"cost {optimum:g}, bound {optimum:g},", verdict, site.table())

    def test_real_proofs_under_limits(self) -> None:
        pairs = []
        for points, options in (
            (130, ["--revenue", 500]),
            (10, ["--revenue", 900, "--max-cables", 2, "--max-feeders", 2]),
            (10, ["--revenue", 900, "--reach", 400, "--max-branches", 1]),
            (10, ["--revenue", 900, "--load", 1.5, "--sizes", "2:1,5:2"]),
        ):
            graph, proof = self.solve_generated(points, *options)
            self.assertTrue(any(("price" if points > 100 else "duals") in step for step in proof), options)
            pairs.append((graph, self.file(dump(proof))))
        self.accept(pairs, r"(optimal|exact); with .*--revenue \d+")

    def test_the_table_and_the_options_must_agree(self) -> None:
        proof, table = self.proof(), self.site.table()
        plain = self.file("".join(row.rsplit(",", 1)[0] + "\n" for row in table.splitlines()), ".csv")
        prices = {"cable_cost": 1, "trench_cost": 1, "max_roots": None}
        self.reject(plain, proof, "the table needs the column revenue")
        self.reject(plain, changed(proof, 0, options={**prices, "revenue": 3}), "so it needs revenues")
        self.reject(self.graph, changed(proof, 0, options=prices), "so the proof needs revenues")
        self.reject(self.graph, changed(proof, 0, options={**prices, "revenues": 1}), "true or false")
        self.reject(self.graph, changed(proof, 0, version=2), "version 2 has no option revenues")
        for old, new, complaint in (
            ("root,0,0,", "root,0,0,5", "revenue must be blank in the row of a root"),
            ("p0,p1,1,3,,,,,", "p0,p1,1,3,,,,,5", "revenue must be blank in the row of an edge"),
            (",12", ",-12", "negative"),
            ("opening_cost,revenue", "revenue,opening_cost", "the last column"),
        ):
            result = self.run_checker(self.file(table.replace(old, new), ".csv"), self.file(dump(proof)))
            self.assertEqual(result.returncode, 2)
            self.assertIn(complaint, result.stderr)

    def test_a_layout_costs_the_revenues_that_it_misses(self) -> None:
        self.reject(self.graph, changed(self.proof(), -1, cost=9), "the layout costs 13")
        self.accept([(self.graph, self.file(dump(changed(self.proof(), -1, arcs=[], cost=18))))], "cost 18, ")

    def test_dead_ends(self) -> None:
        orient = step_of("orient", node=0, arcs=[5, 3, 1])
        bound = step_of("bound", node=0, root_price=0, value=52, cutoff=0, remove=[])
        self.proves(52, orient, self.prune, bound)
        for arcs, complaint in (([3], "without its head"), ([5, 5], "not available"), ([6], "leaves vertex 0")):
            self.reject(self.graph, self.proof(step_of("orient", node=0, arcs=arcs)), f"orient: .*{complaint}")
        cases: list[tuple[dict[str, Any], str]] = [
            ({"merged": []}, "vertex 3 is not merged, but may pay"),
            ({"merged": [3, 1], "dropped": []}, "vertex 4 is merged, but may not pay"),
            ({"merged": [2, 1]}, "its parent is not listed"),
            ({"dropped": [2]}, "vertex 2 is dropped, but may pay"),
            ({"dropped": [3]}, "both merged and dropped"),
            ({"dropped": [1]}, "is not listed"),
            ({"vertices": [3, 4, 2]}, "not listed earlier"),
            ({"vertices": [4, 4, 3, 2]}, "repeats"),
            ({"vertices": [4, 3, 2, 1]}, "vertex 1 must have two arcs in"),
        ]
        for values, complaint in cases:
            self.reject(self.graph, changed(self.proof(orient, self.prune), 2, **values), f"prune: .*{complaint}")

    def test_steps_that_would_lose_a_revenue(self) -> None:
        districts = [{"vertices": own, "border": [], "arcs": [], "shares": []} for own in ([1, 2], [3, 4])]
        for step in (
            step_of("bypass", node=0, vertices=[2]),
            step_of("detach", node=0, vertices=[4], tops=[3]),
            step_of("share", node=0, districts=districts),
        ):
            self.reject(self.graph, self.proof(step), "line 2: .*an optional terminal")

    def test_a_path_may_not_connect_a_terminal_with_cables(self) -> None:
        self.site.edges.append(Edge(0, 2, 2, 6, ""))
        proof = self.proof(step_of("reroute", node=0, arcs=[6], paths=[[0, 2]]))
        self.reject(self.file(self.site.table(), ".csv"), proof, "enters vertex 2, an optional terminal with cables")

    def test_no_shares_under_limits(self) -> None:
        limit = step_of("limit", exponent=2, unit=1, length_exponent=0, loads=[3], shares=True)
        duals = step_of("duals", node=0, flow=[0] * 4, rows=[], value=0, cutoff=LARGE)
        self.reject(self.graph, self.proof(step_of("close", node=0), limit, duals), "shares must be false")

    def test_a_terminal_that_is_left_out_meets_its_rows(self) -> None:
        limit = step_of("limit", exponent=2, unit=1, length_exponent=0, loads=[3], shares=False)
        # Each row is about p3, which costs 16 either way. The other two cost 8 and 16 at least.
        for row in ({"entry": [[4], 4]}, {"load": [[4], 1, 2, 1]}):
            duals = step_of("duals", node=0, flow=[0] * 4, rows=[[1000, row]], value=41, cutoff=LARGE)
            self.reject(self.graph, self.proof(step_of("close", node=0), limit, duals), "the value 41 is above the 40")

    def test_open_block(self) -> None:
        sizes = ["--cable-cost", 0.4, "--sizes", "1:35,7:62,300:130", "--revenue", 2600]
        graph, path = self.solve(self.file(street(), ".csv"), *sizes)
        proof = [json.loads(text) for text in path.read_text().splitlines()]
        self.accept([(graph, path)], "optimal|exact")
        k, j = find(proof, "blocks"), find(proof, "draws")
        (block,) = proof[k]["blocks"]["blocks"]
        priced = {**block, "prices": [0, *block["prices"]]}
        self.reject(graph, changed(proof, k, blocks=[priced]), "blocks: prices must have")
        # Edge 22 is the drop from j11 to h11. Its chain is turned round, to lead on by the waiver to the top.
        j11 = proof[0]["vertices"].index("j11") + 1
        turned = [[j11, 22, chain[1]] if chain[2:] == [22] else chain for chain in block["chains"]]
        self.reject(graph, changed(proof, k, blocks=[{**block, "chains": turned}]), "ends at its top")
        first, *others = proof[j]["draws"]["shares"]
        self.reject(graph, changed(proof, j, shares=[[-1] * len(first), *others]), "its shares must be 0")
        self.reject(graph, changed(proof, j, value=2**61), "draws: the value")

    def test_forged_proofs(self) -> None:
        rng = random.Random(8)
        tight = 0
        steps: Counter[str] = Counter()
        for _ in range(150):
            site = site_with_revenues(rng, 5)
            graph, (optimum, arcs) = self.file(site.table(), ".csv"), site.layouts()[0]
            forger = RevenueForger(graph, site, optimum, rng)
            bound = forger.forge()
            end = {"arcs": encode(arcs), "cost": optimum, "bound": bound, "optimal": False}
            self.check_here(graph, self.file(dump([*forger.proof, {"end": end}])))
            self.assertLessEqual(bound, 4 * optimum, f"\n{site.table()}\n{dump(forger.proof).decode()}")
            tight += bound == 4 * optimum
            steps.update(next(iter(step)) for step in forger.proof[1:])
        self.assertGreater(tight, 50)
        for name in ("thin", "dominate", "contract", "bypass", "detach", "orient", "prune", "split", "bound"):
            self.assertGreater(steps[name], 3, name)


def street() -> str:
    """A ring of junctions with the root on it, and a house at each."""
    rows = ["from,to,cable,trench,role", "j0,,,,root"]
    rows += [f"j{v},,,,junction" for v in range(1, 12)] + [f"h{v},,,,terminal" for v in range(1, 12)]
    rows += [f"j{v},j{(v + 1) % 12},{20 + 7 * v % 13},{20 + 7 * v % 13}," for v in range(12)]
    rows += [f"j{v},h{v},{5 + 11 * v % 70},{5 + 11 * v % 70}," for v in range(1, 12)]
    return "\n".join(rows) + "\n"


def cheapen(site: Site, rng: random.Random) -> Site:
    edges = list(site.edges)
    k = rng.randrange(len(edges))
    edges[k] = edges[k]._replace(cable=edges[k].cable // rng.randint(1, 4), trench=edges[k].trench // rng.randint(2, 9))
    return replace(site, edges=edges)


def mutate(proof: Proof, rng: random.Random) -> None:
    unit, choice = proof[0]["unit"], rng.randrange(6)
    if choice == 0 or len(proof) < 3:
        # Raise all claims together, so that they stay consistent with each other.
        for line in proof[1:]:
            for body in line.values():
                body.update({name: body[name] + unit for name in ("value", "cutoff", "bound") if name in body})
        return
    k = rng.randrange(1, len(proof) - 1)
    if choice == 1:
        del proof[k]
    elif choice == 2:
        proof.insert(rng.randrange(1, len(proof)), copy.deepcopy(proof[k]))
    else:
        (body,) = proof[k].values()
        holder, key = body, rng.choice(list(body))
        while isinstance(holder[key], list) and holder[key]:
            holder, key = holder[key], rng.randrange(len(holder[key]))
        old = holder[key]
        holder[key] = (
            rng.choice([0, old - 1, old + 1, old * 2, old + unit]) if type(old) is int else [rng.randrange(20)]
        )


class Forger:
    """Offers random steps, keeps those the checker allows, and raises each claim as far as the checker lets it.

    Branching goes on until nothing is left to choose, so a step that wrongly loses the optimum shows in the bound.
    """

    def __init__(self, graph: Path, site: Site, optimum: float, rng: random.Random) -> None:
        self.module = load_checker()
        self.rng = rng
        unit = rng.choice([1, 1, 1, 3])
        self.proof = [header(site, unit, unit * rng.choice([0, 20, 300]), version=2)]
        self.goal = int(optimum * 2 ** self.proof[0]["exponent"]) + 1
        self.graph = self.module.read_graph(graph)
        self.checker = self.module.Checker(self.graph, self.proof[0])

    def allowed(self, lines: Proof) -> bool:
        try:
            for line in lines:
                self.checker.step(*next(iter(line.items())))
        except self.module.Invalid:
            self.checker.w, self.checker.p = {}, {}
            return False
        return True

    def offer(self, name: str, **body: object) -> bool:
        allowed = self.allowed([{name: body}])
        self.proof += [{name: body}] * allowed
        return allowed

    def some(self, items: Any, most: int) -> list[int]:
        return self.rng.sample(sorted(items), min(len(items), self.rng.randint(1, most)))

    def bound(self, index: int, charge: bool) -> None:
        rng, node = self.rng, self.checker.open[index]
        arcs = node.arcs()
        lines: Proof = []
        for k in self.some(node.into, 3) if charge else []:
            if rng.random() < 0.4:
                lines.append(potentials(k, {v: rng.randint(-1, 60) for v in self.some(node.into, 3)}))
                continue
            ids = self.some(arcs, 8)
            values = [rng.randint(-1, 60) for _ in ids]
            lines.append({"multipliers": {"vertex": k, "shift": 0, "arcs": encode(ids), "values": values}})
        price = rng.choice([0, 0, 10, 200, -10] if charge else [0, 200] if node.limit is not None else [0])
        body = {"node": index, "root_price": price, "value": -LARGE, "cutoff": -LARGE, "remove": []}
        lines.append({"bound": body})
        if not self.allowed(lines):
            return
        low, high = -LARGE, LARGE
        while high - low > 1:
            body["value"] = middle = (low + high) // 2
            low, high = (middle, high) if self.allowed(lines) else (low, middle)
        body["value"] = low
        self.proof += copy.deepcopy(lines)
        for a in self.some(arcs, 6) if charge else []:
            body.update(remove=[a], cutoff=self.goal)
            if self.allowed(lines):
                self.proof += copy.deepcopy(lines)

    def offer_more(self, index: int) -> None:
        """For a forger that knows further steps."""

    def forge(self) -> int:
        rng, n = self.rng, len(self.graph.points)
        if rng.random() < 0.5:
            roots = self.checker.roots if rng.random() < 0.8 else ()
            distance = [0] + [0 if v in roots else rng.choice([0, 1, 4, 12]) for v in range(1, n + 1)]
            threshold = [None] + [rng.choice([None, rng.randint(20, 120)]) for _ in range(n)]
            if not self.offer("thin", distance=distance, threshold=threshold):
                self.checker = self.module.Checker(self.graph, self.proof[0])
        while self.checker.open:
            index = max(self.checker.open)
            node = self.checker.node(index)
            for _ in range(3):
                self.offer_more(index)
                arcs = node.arcs()
                for b in self.some([a for a, arc in arcs.items() if arc.tail == 0 or rng.random() < 0.2], 2):
                    self.offer("dominate", node=index, by=[b], remove=self.some(node.into[arcs[b].head], 1))
                if node.into:
                    self.offer("contract", node=index, vertices=self.some(node.into, 2))
            self.bound(index, charge=True)
            if self.checker.records[index].best >= self.goal:
                self.offer("close", node=index)
                continue
            part = self.some(node.into, 2)
            if self.offer("split", node=index, parts=[part, [v for v in node.into if v not in part]]):
                continue
            undecided = [v for v, table in node.into.items() if len(table) > 1]
            if undecided:
                v = rng.choice(undecided)
                self.offer("branch", node=index, vertex=v, arcs=encode(self.some(node.into[v], 2)))
            else:
                self.bound(index, charge=False)
                self.offer("close", node=index)
        return max(int(self.module.nodes.tree_bound(self.checker.records, self.checker.open)), 0)


class RevenueForger(Forger):
    """Also offers the steps for dead ends, and the others that must mind optional terminals."""

    def offer_more(self, index: int) -> None:
        rng, node = self.rng, self.checker.open[index]
        for a in sorted(node.arcs()):
            self.offer("orient", node=index, arcs=[a])
        for _ in range(12):
            listed = self.some(node.into, 4)
            merged = [v for v in listed[:-1] if rng.random() < 0.5]
            dropped = [v for v in listed if v not in merged and rng.random() < 0.3]
            if merged or dropped:
                self.offer("prune", node=index, vertices=listed, merged=encode(merged), dropped=encode(dropped))
        if len(node.into) > 1:
            v, top = rng.sample(sorted(node.into), 2)
            if not self.offer("detach", node=index, vertices=[v], tops=[top]):
                self.offer("bypass", node=index, vertices=[v])


class PriceForger:
    """Writes a `price` step with the highest floors, value and cutoff that its potentials allow.

    It builds node 0 by itself, in quarters, and asks the checker only how high a claim may go.
    """

    def __init__(self, graph: Path, site: Site, rng: random.Random) -> None:
        self.module = load_checker()
        self.graph = self.module.read_graph(graph)
        self.rng = rng
        penalty = rng.choice([0, 20, 300])
        self.header = header(site, 1, penalty, version=2)
        self.root_price = rng.choice([0, 0, 10]) if site.max_roots else 0
        self.q = [0] + [point.cables for point in site.points]
        roots = {v for v, point in enumerate(site.points, 1) if point.role == "root"}
        needed = {v for v, point in enumerate(site.points, 1) if point.role == "terminal"}
        needed.update(v + 1 for edge in site.edges if edge.status == "required" for v in (edge.i, edge.j))
        sole = roots if len(roots) == 1 else set()
        self.terminals = sorted(needed | sole)

        # Each real arc as (i, j, s, t).
        self.arcs = {2 * len(site.edges) + 2 * (v - 1): (0, v, 0, 4 * site.points[v - 1].opening_cost) for v in roots}
        for k, edge in enumerate(site.edges):
            t = {"": int(4 * edge.trench), "required": int(4 * edge.trench) - penalty, "existing": 0}[edge.status]
            for a, i, j in ((2 * k, edge.i + 1, edge.j + 1), (2 * k + 1, edge.j + 1, edge.i + 1)):
                if j not in sole:
                    self.arcs[a] = (i, j, int(4 * edge.cable), t)
        self.d = [0] + [LARGE] * len(site.points)
        for _ in site.points:
            for i, j, s, _t in self.arcs.values():
                self.d[j] = min(self.d[j], self.d[i] + s)
        self.reached = [v for v in range(1, len(self.d)) if self.d[v] < LARGE]
        trenches = {a for a in self.arcs if a < 2 * len(site.edges)}
        self.unlisted = {a for a in sorted(trenches) if rng.random() < 0.4}
        self.listed = sorted(trenches - self.unlisted)

    def detour(self, a: int) -> int:
        i, j, s, _ = self.arcs[a]
        return self.d[i] + s - self.d[j]

    def toll(self, k: int, p: dict[int, int], a: int) -> int:
        i, j, _, _ = self.arcs[a]
        return max(0, p.get(j, 0) - p.get(i, 0) - self.q[k] * self.detour(a))

    def write(self, p: dict[int, dict[int, int]]) -> Proof:
        floor = [LARGE] * len(self.d)
        for a in self.unlisted:
            i, j, _, t = self.arcs[a]
            own = p.get(j, {})
            last = max(0, own.get(i, 0) + self.q[j] * self.detour(a) - own.get(j, 0))
            floor[j] = min(floor[j], t - sum(self.toll(k, p[k], a) for k in p) + last)
        body = {"distance": self.d, "root_price": self.root_price, "arcs": encode(self.listed), "floor": floor}
        lines = [potentials(k, p[k]) for k in p]
        return [self.header, *lines, {"price": {**body, "value": -LARGE, "cutoff": -LARGE}}]

    def allowed(self, proof: Proof) -> bool:
        checker = self.module.Checker(self.graph, proof[0])
        try:
            for line in proof[1:]:
                checker.step(*next(iter(line.items())))
        except self.module.Invalid:
            return False
        return True

    def highest(self, proof: Proof, claim: str) -> int:
        """The most that the last step may claim."""
        assert self.allowed(proof), dump(proof)
        low, high = -LARGE, LARGE
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.allowed(changed(proof, -1, **{claim: middle})) else (low, middle)
        return low

    def forge(self) -> Proof:
        # Random potentials would prove too little to be false, so only changes that do no harm are kept.
        p: dict[int, dict[int, int]] = {k: {} for k in self.terminals}
        value = self.highest(self.write(p), "value")
        for _ in range(12):
            trial = copy.deepcopy(p)
            k, rise = self.rng.choice(self.terminals), self.rng.choice([2, 8, 24])
            for v in {k, *self.rng.choices(range(1, len(self.d)), k=self.rng.randint(0, 3))}:
                trial[k][v] = trial[k].get(v, 0) + rise
            proof = self.write(trial)
            assert self.allowed(proof), dump(proof)
            if self.allowed(changed(proof, -1, value=value)):
                p = trial
                if self.allowed(changed(proof, -1, value=value + 1)):
                    value = self.highest(proof, "value")
        proof = self.write(p)
        return changed(proof, -1, value=value, cutoff=self.highest(proof, "cutoff"))


def load_checker() -> Any:
    return importlib.import_module("cabletrench_checker")


def load_tests(loader: unittest.TestLoader, tests: unittest.TestSuite, _pattern: str | None) -> unittest.TestSuite:
    tests.addTests(loader.loadTestsFromName("second_checker_sparse"))
    tests.addTests(loader.loadTestsFromName("second_checker_districts"))
    tests.addTests(loader.loadTestsFromName("second_checker_limits"))
    tests.addTests(loader.loadTestsFromName("second_checker_drops"))
    tests.addTests(loader.loadTestsFromName("second_checker_draws"))
    tests.addTests(loader.loadTestsFromName("second_checker_loads"))
    tests.addTests(loader.loadTestsFromName("second_checker_farms"))
    return tests


if __name__ == "__main__":
    if "CABLETRENCH" not in os.environ:
        sys.exit("Set CABLETRENCH to the path of the cabletrench binary.")
    unittest.main()
