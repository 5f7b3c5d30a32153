"""The C programs, against the installed library."""

import subprocess

import cabletrench as ct
import pytest
from common import TOP

VALGRIND = [
    "valgrind",
    "--quiet",
    "--error-exitcode=99",
    "--leak-check=full",
    "--errors-for-leak-kinds=definite,indirect,possible",
]
# Twelve cables and one go round the wall's tip, 100 m, and one goes on for 20 m.
EXAMPLE_COST = 2 * (13 * 100 + 20) + 30 * 120


@pytest.mark.parametrize("language, is_static", [("c99", False), ("c99", True), ("c++11", False), ("c++20", True)])
def test_the_example_runs_clean(compiled, language, is_static):
    printed = subprocess.check_output([*VALGRIND, compiled("docs/embed.c", language, is_static)], text=True)
    assert f"optimal: cost {EXAMPLE_COST}.0\n" in printed and printed.endswith("proven optimal: yes\n")


def test_the_interface_used_well_and_badly(compiled):
    program = compiled("tests/c/interface.c")
    for line in ([program], [*VALGRIND, f"--suppressions={TOP}/tests/c/threads.supp", program]):
        assert subprocess.check_output(line, text=True) == f"cabletrench {ct.__version__} passes\n"


def test_the_shared_library_exports_only_its_own_names():
    folder = subprocess.check_output(["pkg-config", "--variable=libdir", "cabletrench"], text=True).strip()
    listed = subprocess.check_output(["nm", "-D", "--defined-only", f"{folder}/libcabletrench.so"], text=True)
    names = [line.split()[-1] for line in listed.splitlines()]
    assert "cabletrench_solve" in names and all(name.startswith("cabletrench_") for name in names)
