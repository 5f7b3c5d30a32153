"""`run`, beside this file, builds what these tests need and says where it is."""

import os
import shlex
import subprocess

import pytest
from common import TOP


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Compiles a C file against the installed library, with the flags that pkg-config gives."""
    folder = tmp_path_factory.mktemp("programs")

    def flags(*options):
        return shlex.split(subprocess.check_output(["pkg-config", *options, "cabletrench"], text=True))

    def compile_program(source, language="c99", is_static=False):
        program = folder / f"{os.path.basename(source)}-{language}-{is_static}"
        compiler = ["c++", "-x", "c++"] if "++" in language else ["cc"]
        libraries = flags("--variable=libdir")[0]
        if is_static:
            linked = [
                f"{libraries}/libcabletrench.a" if flag == "-lcabletrench" else flag
                for flag in flags("--static", "--libs")
            ]
        else:
            linked = [*flags("--libs"), f"-Wl,-rpath,{libraries}", "-pthread", "-lm"]
        strict = [f"-std={language}", "-g", "-Wall", "-Wextra", "-pedantic", "-Werror"]
        if not program.exists():
            subprocess.run(
                [*compiler, *strict, *flags("--cflags"), TOP / source, "-x", "none", *linked, "-o", program], check=True
            )
        return program

    return compile_program
