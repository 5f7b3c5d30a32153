"""The commands."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _frames, _keywords, _native
from ._errors import InputError, bad_option, warn
from ._jobs import Progress, Switch, wait
from ._keywords import Path
from ._planning import Comparison, Rollout
from ._reports import Trace, Verdict
from ._result import Result
from ._settings import known, listed, paths_of, settings_of
from ._site import Site, plan_file
from ._studies import Frontier, Sweep
from ._values import is_instance, is_list, is_path, is_truth, path_of, text_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Kind = Literal["uniform", "clustered", "grid", "random-weight", "town"]


def solve(
    site: Any,
    *,
    start: Any = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: Switch | None = None,
    trace: Path | bool | None = None,
    **options: Unpack[_keywords.Solve],
) -> Result:
    """Finds the cheapest layout and proves it.

    Other threads run meanwhile. Ctrl-C raises KeyboardInterrupt, whose `result` is the best so far, or None.

    Args:
        site: A Site, a file, a DataFrame, a GeoDataFrame or a NetworkX graph.
        start: A layout to begin from, in any form that `evaluate` takes, such as an earlier Result.
        progress: Called with a Progress after each round of the search. Returning True stops it, as "interrupted".
        cancel: A threading.Event, which stops the search when it is set.
        trace: A file to write the search to, or True to keep it as `result.trace`.

    Raises:
        InputError: The input is malformed.
        InfeasibleError: No layout exists.
        StoppedError: A limit came before any layout.
    """
    if progress is not None and not callable(progress):
        raise bad_option("progress", progress, "give a function that takes a Progress")
    if is_truth(trace) and trace:
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "trace.jsonl")
            result = solve(site, start=start, progress=progress, cancel=cancel, trace=path, **options)
            with open(path, "rb") as written:
                result._trace = Trace(written.read())
        return result
    layout = None if start is None else _layout_file("start", start)
    own, job = _job("solve", site, {**options, "trace": None if is_truth(trace) else trace}, layout)
    solved: Result = wait(job, progress=progress, cancel=_checked(cancel), wrap=lambda product: Result(own, product))
    return solved


def evaluate(site: Any, layout: Any, **options: Unpack[_keywords.Evaluate]) -> Result:
    """Prices a given layout, or raises RejectedError with what is wrong with it.

    Args:
        site: As for `solve`.
        layout: A Result or its dict, a file, pairs of names, a frame with `from` and `to`, or a NetworkX graph.
    """
    own, job = _job("evaluate", site, options, _layout_file("layout", layout))
    return Result(own, wait(job))


def verify(site: Any, certificate: Path, **options: Unpack[_keywords.Scenario]) -> Verdict:
    """Checks a proof without running the solver, or raises RejectedError with the line that fails.

    The proof records its prices and other options, and any that are given here must agree. It holds no files, so give
    the same `streets`, `roots`, `obstacles` and `built` again, or `result.site`.
    """
    own, job = _job("verify", site, {**options, "certificate": path_of("certificate", certificate)})
    return Verdict(wait(job), [*own._recipe.paths(), os.path.abspath(certificate)])


def sweep(site: Any, *, cancel: Switch | None = None, **options: Unpack[_keywords.Sweep]) -> Sweep:
    """Solves a grid of prices and soft costs, and compares the layouts. `site` and `cancel` are as for `solve`."""
    own, job = _job("sweep", site, options)
    study: Sweep = wait(job, cancel=_checked(cancel), wrap=lambda product: Sweep(own, product))
    return study


def frontier(site: Any, *, cancel: Switch | None = None, **options: Unpack[_keywords.Frontier]) -> Frontier:
    """Lists every layout that is optimal for some ratio of trench price to cable price.

    `site` and `cancel` are as for `solve`.
    """
    own, job = _job("frontier", site, options)
    study: Frontier = wait(job, cancel=_checked(cancel), wrap=lambda product: Frontier(own, product))
    return study


def rollout(site: Any, *, cancel: Switch | None = None, **options: Unpack[_keywords.Rollout]) -> Rollout:
    """Lists the cheapest plans for more and more terminals, and picks one for a `budget` or a `coverage`.

    `site` and `cancel` are as for `solve`.
    """
    own, job = _job("rollout", site, options)
    study: Rollout = wait(job, cancel=_checked(cancel), wrap=lambda product: Rollout(own, product))
    return study


def compare(first: Any, second: Any, output: Path | Iterable[Path] | None = None) -> Comparison:
    """Shows what two plans share and what differs. Each is a Result, its file, or a layer of lines."""
    settings = settings_of("compare", known("compare", "compare", {"output": output}), {})
    product = wait(plan_file("first", first).compare(plan_file("second", second), settings))
    return Comparison(product, [os.path.abspath(plan) for plan in (first, second) if is_path(plan)])


def convert(site: Any, output: Path | Iterable[Path], **options: Unpack[_keywords.Convert]) -> None:
    """Writes the candidate graph (.csv), or a model for another solver (.mps, .lp)."""
    wait(_job("convert", site, {**options, "output": output})[1])


def view(trace: Any, output: Path | Iterable[Path] | None = None) -> Trace:
    """Opens what `solve(…, trace=FILE)` wrote, and writes it to any `output`: .html, .dot, .vbc or .txt."""
    opened = trace if isinstance(trace, Trace) else Trace(trace)
    opened.write(*([] if output is None else paths_of("output", output)))
    return opened


def generate(
    kind: Kind = "uniform",
    *,
    points: int = 100,
    edges: int | None = None,
    seed: int = 0,
    output: Path | None = None,
) -> Site:
    """Makes a seeded random site, and writes it to any `output`, as .csv.

    `points` includes the root. `edges` is for "random-weight", which otherwise has all pairs.
    """
    given = {"kind": kind, "points": points, "edges": edges, "seed": seed, "output": output}
    table = wait(_native.generate(settings_of("generate", known("generate", "generate", given), {})))
    return Site._of(_native.File.in_memory(f"{kind}-{points}", table), {})


def _checked(cancel: Switch | None) -> Switch | None:
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise bad_option("cancel", cancel, "give a threading.Event")
    return cancel


def _job(
    command: str, given: Any, options: Mapping[str, Any], layout: _native.File | None = None
) -> tuple[Site, _native.Job]:
    keywords = known(command, command, options)
    site = Site._given(given, keywords)
    settings = settings_of(command, keywords, site._labels)
    # A proof records its own roots.
    has_roots = "root" in keywords or (command in ("verify", "convert") and "certificate" in keywords)
    if not has_roots:
        settings += [("root", root) for root in site._roots]
        if site._lacks_root and not site._roots:
            warn("the graph has no root, so the first node of its first edge is taken; name one with root=")
    return site, site._recipe.call(command, settings, layout)


def _layout_file(keyword: str, layout: Any) -> _native.File:
    if is_path(layout) or hasattr(layout, "read"):
        return _frames.file_of(keyword, layout, keyword)
    if isinstance(layout, Result):
        layout = layout._json()
    elif is_instance(layout, "networkx", "Graph"):
        layout = list(layout.edges())
    elif is_instance(layout, "pandas", "DataFrame"):
        if not {"from", "to"} <= set(layout.columns):
            raise InputError(f"{keyword} has the columns {list(layout.columns)!r}; it needs from and to")
        layout = layout[[name for name in ("from", "to", "length", "cable_length") if name in layout]].to_dict(
            "records"
        )
    if is_list(layout):
        layout = {"trenches": [_trench(keyword, trench) for trench in layout]}
    if not isinstance(layout, Mapping):
        raise bad_option(keyword, layout, "give a Result, a file, or pairs of names")
    return _native.File.in_memory(keyword, json.dumps(layout, default=text_of).encode())


def _trench(keyword: str, given: Any) -> dict[str, Any]:
    if is_list(given) and len(ends := list(given)) == 2:
        given = {"from": ends[0], "to": ends[1]}
    if not isinstance(given, Mapping) or not {"from", "to"} <= given.keys():
        raise InputError(f"{keyword} holds {given!r}; give each trench as a pair of names")
    weights = {key: given[key] for key in ("length", "cable_length") if isinstance(given.get(key), float)}
    return {"from": text_of(given["from"]), "to": text_of(given["to"]), **weights}


for _function in (solve, evaluate, verify, sweep, frontier, rollout, convert):
    _own = {"solve": ("start", "trace"), "verify": ("certificate",), "convert": ("output",)}.get(_function.__name__, ())
    _function.__doc__ = f"{(_function.__doc__ or '').rstrip()}\n{listed(_function.__name__, _own)}"
