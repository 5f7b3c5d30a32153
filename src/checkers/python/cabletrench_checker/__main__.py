"""Checks cabletrench certificates.

usage: python3 -m cabletrench_checker GRAPH.csv PROOF.jsonl[.gz] [GRAPH.csv PROOF.jsonl[.gz] ...]

Exit status: 0 every proof holds, 1 a proof does not, 2 bad usage, an unreadable file or a bad graph table.
"""

from __future__ import annotations

import sys

from .checker import check
from .table import read_graph
from .values import Invalid


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__, end="")
        return 0
    if not arguments or len(arguments) % 2:
        print(__doc__, end="", file=sys.stderr)
        return 2
    status = 0
    for table, proof in zip(arguments[::2], arguments[1::2]):
        culprit, failure = table, 2
        try:
            graph = read_graph(table)
            culprit, failure = proof, 1
            verdict = check(graph, proof)
        except Invalid as error:
            print(f"{culprit}: {error}", file=sys.stderr)
            status = max(status, failure)
        except OSError as error:
            print(f"{culprit}: {error.strerror}", file=sys.stderr)
            status = 2
        else:
            # A name that the output's encoding lacks must not make a proof that holds look as if it failed.
            encoding = sys.stdout.encoding or "utf-8"
            print(f"{proof}: {verdict.encode(encoding, 'backslashreplace').decode(encoding)}")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
