"""Tests of the checker in Lean, beyond those that it shares with the one in Python.

From the repository root, with lake on the path, once `cargo test` has run with the same CABLETRENCH_KEEP_PROOFS:
CABLETRENCH=path/to/binary CABLETRENCH_CHECK=path/to/cabletrench-check python3 tests/proven_checker.py
"""

from __future__ import annotations

import csv
import gzip
import io
import json
import math
import os
import random
import shutil
import struct
import subprocess
import unittest
from decimal import Decimal, localcontext
from fractions import Fraction
from pathlib import Path
from typing import Any
from unittest import mock

import lean_checker
from second_checker import INSTANCES, PLAIN, ROOT, TRIANGLE, Case, Proof, changed, dump, triangle_proof

LEAN = ROOT / "src" / "checkers" / "lean"
DATA = ROOT / "tests" / "data"


class Proven(Case):
    def holds(self, graph: Path, proof: Path) -> str:
        result = lean_checker.run(graph, proof)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout.removeprefix(f"{proof}: ").removesuffix("\n")

    def refuses(self, graph: Path, proof: Path, status: int, pattern: str) -> None:
        result = lean_checker.run(graph, proof)
        self.assertEqual((result.returncode, result.stdout, result.stderr.count("\n")), (status, "", 1), result.stderr)
        self.assertRegex(result.stderr, pattern)

    def printed(self, table: str, proof: Proof) -> list[dict[str, Any]]:
        result = lean_checker.run("--print", self.file(table, ".csv"), self.file(dump(proof)))
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return [json.loads(line, parse_float=Fraction) for line in result.stdout.splitlines()]


class Kept(Proven):
    """What `verify` has judged in the tests in Rust."""

    def check(self, kind: str) -> tuple[list[str], list[str], list[str]]:
        folder = Path(os.environ["CABLETRENCH_KEEP_PROOFS"]) / kind
        proofs, verdicts, refusals = sorted(path.name for path in folder.glob("*.jsonl")), [], []
        for start in range(0, len(proofs), 2000):
            pairs = [name for proof in proofs[start : start + 2000] for name in (f"{Path(proof).stem}.csv", proof)]
            result = lean_checker.run(*pairs, folder=folder)
            verdicts += result.stdout.splitlines()
            refusals += result.stderr.splitlines()
        self.assertGreater(len(proofs), 40_000)
        return proofs, verdicts, refusals

    def test_each_proof_is_accepted(self) -> None:
        proofs, verdicts, refusals = self.check("held")
        self.assertEqual(refusals, [])
        self.assertEqual([line.split(": cable price")[0] for line in verdicts], proofs)

    def test_each_forgery_is_refused(self) -> None:
        proofs, verdicts, refusals = self.check("forged")
        self.assertEqual(verdicts, [])
        self.assertEqual([line.split(": ")[0] for line in refusals], proofs)


class RealProofs(Proven):
    def test_those_of_each_release(self) -> None:
        released = DATA / "released"
        for site, proof, *obstacles in (
            (INSTANCES / "tradeoff-8.edges.csv", DATA / "tradeoff-8.v1.proof.jsonl"),
            (DATA / "network.csv", DATA / "network.v1.proof.jsonl.gz"),
            (INSTANCES / "nenufar.geojson", released / "nenufar.v1.proof.jsonl.gz"),
            (DATA / "faults" / "casa-six.cfg", released / "casa-six.v1.proof.jsonl"),
            (released / "lonlat.geojson", released / "lonlat.v1.proof.jsonl.gz"),
            (released / "village.csv", released / "village.v2.proof.jsonl"),
            (released / "village.csv", released / "village-sizes.v2.proof.jsonl"),
            *(
                [released / f"{name}.{end}" for end in ("geojson", "v1.proof.jsonl.gz", "obstacles.geojson")]
                for name in ("dutch", "gauss-krueger")
            ),
        ):
            with self.subTest(proof=proof.name):
                graph, layers = self.file(suffix=".csv"), [f"--obstacles={path}" for path in obstacles]
                self.solver("convert", site, "--certificate", proof, *layers, "-o", graph)
                self.assertRegex(self.holds(graph, proof), ", (exact|optimal)")

    def test_a_verdict_is_rounded_to_its_safe_side(self) -> None:
        graph = self.file("from,to,cable,trench\nr,a,0,0.1\na,b,0,0.2\nr,b,5,5\n", ".csv")
        exact = Fraction(0.1) + Fraction(0.2)
        bound = sum(math.floor(Fraction(weight) * 2**54) for weight in (0.1, 0.2))
        verdict = self.holds(graph, self.file(dump(triangle_proof(54, 0.3, bound))))
        self.assertIn("cost 0.300000000000001, bound 0.299999999999999, optimal", verdict)
        # To the nearest, both would be 0.3.
        self.assertTrue(-1e-16 < Fraction(bound, 2**54) - Fraction("0.3") < 0 < exact - Fraction("0.3") < 1e-16)


class Strings(Proven):
    """All edges are dug, and the first is the one that a string may cross."""

    def case(self, points: str, edges: str, version: int = 3) -> tuple[Path, Path]:
        rows = [f"{p[0]},,,,{'root' if p[0] == 'r' else 'terminal'},,,,,{p[2:]}," for p in points.split()]
        rows += [f"{e[0]},{e[1]},1,1,,,,,,,,{e[3:].replace(',', ' ')}" for e in edges.split()]
        table = "\n".join(["from,to,cable,trench,role,max_cables,root_capacity,max_feeders,reach,x,y,bends", *rows])
        proof = triangle_proof(cost=4, cable_cost=0, limits={"no_crossings": True})
        proof = changed(proof, 0, version=version, vertices=[point[0] for point in points.split()], edges=4)
        return self.file(table, ".csv"), self.file(dump(changed(proof, -1, arcs=[0, 2, 2, 2, 2])))

    def test_an_earlier_version_says_that_it_allows_them(self) -> None:
        site = ("r:0,0 a:4,0 u:2,2 v:2,0 d:2,-2", "ra ru uv vd")
        self.refuses(*self.case(*site), 1, "a string across edge 0")
        self.assertIn("--no-crossings; strings may cross", self.holds(*self.case(*site, version=2)))

    def test_a_string_has_no_edge_twice(self) -> None:
        """The first route passes w twice, so v-w runs along it from v, and leaves it to the right at w."""
        pair = self.case("r:-4,0 a:0,4 u:-1,-2 v:0,-2 w:0,0", "ra:4,0,4,-4,0,-4 ru uv vw")
        self.assertIn("cost 4,", self.check_here(*pair))


class Reading(Proven):
    """This part is trusted, and so is held against Python's own readers."""

    def test_each_number_is_the_nearest_double(self) -> None:
        rng = random.Random(1)
        texts = [
            "0",
            "0.0",
            "+1",
            "1.",
            ".5",
            "1E3",
            "1e-400",
            "4.9e-324",
            "2.4703282292062328e-324",
            "1.7976931348623157e308",
        ]
        for _ in range(3000):
            any_double = struct.unpack("d", struct.pack("Q", rng.randrange(2046 << 52)))[0]
            for x in (any_double, rng.uniform(0, 10 ** rng.randint(-3, 18))):
                with localcontext(prec=1200):
                    tie = (Decimal(x) + Decimal(math.nextafter(x, math.inf))) / 2
                    texts += [
                        repr(x),
                        f"{x:.{rng.randint(0, 20)}e}",
                        str(tie),
                        str(tie.next_plus()),
                        str(tie.next_minus()),
                    ]
        table = TRIANGLE + "".join(f"r,a,{text},1\n" for text in texts)
        edges = self.printed(table, changed(triangle_proof(), 0, edges=3 + len(texts)))[7:]
        for text, edge in zip(texts, edges, strict=True):
            self.assertEqual(edge["cable"], Fraction(float(text)), text)

    def test_it_prints_the_problem_of_the_theorem(self) -> None:
        table = (
            "from,to,cable,trench,status,role,cables,opening_cost,max_cables,root_capacity,max_feeders,reach,x,y,revenue\n"
            "r,,,,,root,0,7,,5,2,,0,0,\n"
            "'=a,,,,endpoint,terminal,3,0,,,,,2,2,\n"
            '"b,""\\\x1b",,,,,terminal,1,0,,,,8,2,0,0.5\n'
            "j,,,,,junction,0,0,,,,,0,2,\n"
            "r,'=a,1,2,required drop,,,,4,,,,,,\n"
            'j,"b,""\\\x1b",3,4,existing,,,,4,,,,,,\n'
        )
        names, limits = ["j", "r", "=a", 'b,"\\\x1b'], {"sizes": [[2, 1], [4, 1.5]], "no_crossings": True}
        proof = triangle_proof(trench_cost=2, drop_cost=6, max_roots=1, revenues=True, limits=limits)
        prices, *rows = self.printed(table, changed(proof, 0, version=3, vertices=names, edges=2))
        self.assertEqual(prices["trenchPrice"], {"largest": 3, "sizes": [[2, 2], [4, 3]]})
        self.assertEqual((prices["cablePrice"], prices["dropPrice"]["largest"], prices["maxRoots"]), (1, 9, 1))
        self.assertEqual(
            [list(row.values()) for row in rows],
            [
                [1, names[0], "junction", False, 0, 0, None, None, None, None],
                [2, names[1], "root", False, 0, 7, None, 5, 2, None],
                [3, names[2], "terminal", True, 3, 0, None, None, None, None],
                [4, names[3], "terminal", False, 1, 0, 0.5, None, None, 8 * Fraction(1.000000000002)],
                [0, 2, 3, 1, 2, True, True, False, 4, [1], []],
                [1, 1, 4, 3, 0, False, False, False, 4, [], []],
            ],
        )

    def test_files_as_people_save_them(self) -> None:
        quoted, proof = io.StringIO(), dump(triangle_proof())
        csv.writer(quoted, quoting=csv.QUOTE_ALL).writerows(csv.reader(TRIANGLE.splitlines()))
        for table in (quoted.getvalue(), "\ufeff" + TRIANGLE, TRIANGLE.rstrip(), TRIANGLE.replace("\n", "\r") + "\r"):
            self.assertEqual(self.holds(self.file(table, ".csv"), self.file(proof)), PLAIN)
        for saved in (
            proof.rstrip(),
            b"\xef\xbb\xbf" + proof,
            proof.replace(b"\n", b"\r\n"),
            gzip.compress(proof[:9]) + gzip.compress(proof[9:]),
        ):
            self.assertEqual(self.holds(self.file(TRIANGLE, ".csv"), self.file(saved)), PLAIN)

    def test_a_name_cannot_steer_a_terminal(self) -> None:
        proof = self.file(dump(triangle_proof(root=["a\nb\x1b[2K\u202e\u00e9\U0001f600"])))
        spelled = r"a\u000ab\u001b[2K\u202e" + "\u00e9\U0001f600"
        self.assertEqual(self.holds(self.file(TRIANGLE, ".csv"), proof), f"{PLAIN}; with --root {spelled}")


class BadFiles(Proven):
    def setUp(self) -> None:
        super().setUp()
        self.graph, self.proof = self.file(TRIANGLE, ".csv"), triangle_proof()

    def test_a_step_that_is_not_covered_is_named(self) -> None:
        proof = [*self.proof[:2], {"lift": {"node": 0}}, *self.proof[2:]]
        self.refuses(self.graph, self.file(dump(proof)), 3, "line 3: .*does not cover the step 'lift'")

    def test_it_does_not_hide_a_false_proof(self) -> None:
        later, false = self.file(dump([self.proof[0], {"lift": {}}])), self.file(dump(triangle_proof(bound=6)))
        self.assertEqual(lean_checker.run(self.graph, false, self.graph, later).returncode, 1)

    def test_a_mistaken_file_is_told_for_what_it_is(self) -> None:
        proof = self.file(dump(self.proof))
        for table in (proof, INSTANCES / "nenufar.geojson", self.file(TRIANGLE.replace(",", ";"))):
            self.refuses(table, proof, 2, "Give first the table just as `cabletrench convert")
        self.refuses(self.graph, self.file('{"format_version":1}'), 1, "this is no certificate")
        self.refuses(self.file(TRIANGLE + "r,b,1,1"), proof, 1, "another graph: it has 3 edges, and the table has 4")

    def test_an_output_that_cannot_be_written(self) -> None:
        read, write = os.pipe()
        os.close(read)
        self.addCleanup(os.close, write)
        command = [os.environ["CABLETRENCH_CHECK"], self.graph, self.file(dump(self.proof))]
        self.assertEqual(subprocess.run(command, stdout=write, stderr=write, timeout=600, check=False).returncode, 2)

    def test_each_cut_of_a_proof(self) -> None:
        for whole in (dump(self.proof).rstrip(), gzip.compress(dump(self.proof))):
            cuts = [self.file(whole[:length]) for length in range(len(whole))]
            result = lean_checker.run(*(path for cut in cuts for path in (self.graph, cut)))
            self.assertEqual((result.returncode, result.stdout, result.stderr.count("cut off")), (1, "", len(cuts)))

    def test_damage_gets_a_verdict_or_one_line(self) -> None:
        rng = random.Random(2)
        for options in ([], ["--max-cables", 3, "--reach", 1500, "--no-crossings"]):
            graph, proof = self.solve_generated(12, "--trench-cost", 10, *options)
            whole, paths = [graph.read_bytes(), dump(proof)], []
            for k in range(1000):
                pair = [bytearray(content) for content in whole]
                for _ in range(rng.randint(1, 3)):
                    place = rng.randrange(len(pair[k % 2]))
                    pair[k % 2][place : place + rng.randint(0, 2)] = rng.choices(
                        b'0123456789,-e"[]\n\xff', k=rng.randint(0, 2)
                    )
                paths += [self.file(bytes(content)) for content in pair]
            result = lean_checker.run(*paths)
            lines = (result.stdout + result.stderr).splitlines()
            self.assertEqual((len(lines), all(line.startswith(str(self.folder)) for line in lines)), (1000, True))
            self.assertGreater(result.stderr.count("\n"), 500)

    def test_oversized_files(self) -> None:
        self.refuses(self.graph, self.file(dump(self.proof[:1]) + b"[]," * 10**5), 1, "line 2: .*longer than any")
        large = self.file()
        os.truncate(large, 2**40)
        self.refuses(large, self.file(dump(self.proof)), 2, "over 1 GiB")
        self.refuses(self.graph, large, 1, "over 1 GiB")
        self.refuses(self.graph, self.file(gzip.compress(b" " * 2**24) * 100), 1, "over 1 GiB")

    def test_files_that_cannot_be_read(self) -> None:
        self.refuses(self.graph, self.folder, 2, "directory")
        self.refuses(self.graph, self.folder / "absent", 2, "absent: no such file")
        with mock.patch.dict(os.environ, PATH=str(self.folder)):
            self.refuses(self.graph, self.file(gzip.compress(dump(self.proof))), 2, "gzip is needed")

    def test_a_deep_tree_needs_no_deep_stack(self) -> None:
        *start, end = changed(self.proof, 0, version=2)
        start.append({"limit": {"exponent": 0, "unit": 1, "length_exponent": 0, "loads": [2], "shares": False}})
        for depth in (99_000, 101_000):
            steps = [{"divide": {"node": 2 * k, "arcs": [0], "least": 0, "count": 1}} for k in range(depth)]
            steps += [{"close": {"node": node}} for node in (*range(1, 2 * depth, 2), 2 * depth)]
            deep = self.file(dump([*start, *steps, end]))
            if depth < 100_000:
                self.assertIn("gap 100%", self.holds(self.graph, deep))
            else:
                self.refuses(self.graph, deep, 1, "deeper than this checker holds")


class Audit(Case):
    """The build must fail on each way to get round the theorem."""

    def test_what_it_refuses(self) -> None:
        for name in ("Axioms.lean", "lakefile.toml", "lean-toolchain"):
            shutil.copy(LEAN / name, self.folder)
        (self.folder / "Cabletrench" / "Command").mkdir(parents=True)
        proven = "theorem Cabletrench.check_sound : 1 < 2 := by decide\ndef slow := 1\ndef fast := 2\n"
        for code, complaint in (
            (proven, ""),
            (proven.replace("decide", "sorry"), "sorryAx"),
            (proven.replace("decide", "native_decide"), "rests on the axiom"),
            (proven + "axiom same : @slow = @fast\n@[csimp] theorem swap : @slow = @fast := same", "axiom same"),
            (proven + "@[implemented_by fast] def checked := 1", "checked would run unproven code"),
            (proven + "def slow._unsafe_rec := 2", "_unsafe_rec would run unproven code"),
            (proven + "unsafe def checked := 1", "checked would run unproven code"),
            (proven + '@[extern "abs"] def checked (x : UInt32) := x', "checked would run unproven code"),
        ):
            (self.folder / "Cabletrench" / "Command" / "Run.lean").write_text(
                f"set_option warningAsError false\n{code}\n"
            )
            result = subprocess.run(
                ["lake", "build", "Axioms"], cwd=self.folder, capture_output=True, text=True, check=False
            )
            self.assertEqual(result.returncode, 1 if complaint else 0, result.stdout)
            self.assertIn(complaint, result.stdout)

    def test_the_manual_quotes_the_theorem_as_it_is(self) -> None:
        source = "".join((LEAN / "Cabletrench" / name).read_text() for name in ("Problem.lean", "Theorem.lean"))
        _, theorem, meaning = (ROOT / "docs" / "proven-checker.md").read_text().split("```lean\n")
        for block in (theorem, meaning):
            self.assertIn(" ".join(block.split("```")[0].split()), " ".join(source.split()))

    def test_the_definitions_stand_alone_in_150_lines(self) -> None:
        lines = (LEAN / "Cabletrench" / "Problem.lean").read_text().splitlines()
        self.assertLessEqual(len(lines), 150)
        self.assertFalse([line for line in lines if line.startswith("import")])


if __name__ == "__main__":
    unittest.main()
