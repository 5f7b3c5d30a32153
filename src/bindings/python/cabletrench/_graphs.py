"""Sites from graphs, whose nodes and edges have attributes."""

from __future__ import annotations

from typing import Any

from . import _native
from ._draft import AMOUNTS, DECISIONS, Draft
from ._errors import InputError, bad_option, warn
from ._values import is_instance


def add_described_edges(
    draft: Draft, rows: list[Any], length: str | None, cable: str | None, trench: str | None
) -> None:
    """Each row has two labels and a mapping of attributes, as in NetworkX."""
    keys = {key for _, _, data in rows for key in data}
    if rows and length is None and None in (cable, trench):
        if {cable or "cable", trench or "trench"} <= keys:
            cable, trench = cable or "cable", trench or "trench"
        else:
            length = _length_key(rows, keys)
    weighted = []
    for number, (a, b, data) in enumerate(rows):
        for key in (cable or length, trench or length):
            if key not in data:
                raise InputError(f"the edge from {a!r} to {b!r} has no {key!r}; give every edge one")
        weighted.append((a, b, data[cable or length], data[trench or length]))
        draft.add_details(number, data)
    draft.add_edges(weighted)
    used = {cable or length, trench or length, "status", "max_cables", *DECISIONS}
    _warn_of_unused("edges", keys - used, ("cable", "trench", "trench_factor", "status", "max_cables", *DECISIONS))
    if "geometry" in keys:
        warn("the edges' geometry is not used, so they count as straight; give the lines as streets to follow them")


def _warn_of_unused(owners: str, keys: set[Any], fields: tuple[str, ...]) -> None:
    """Graphs have many attributes of their own, so only those that look meant for us are named."""
    names = [key for key in keys if isinstance(key, str)]
    meant = sorted(name for name in names if name.lower() in fields or _native.field_of(name) in fields)
    if meant:
        warn(f"attributes of {owners} not used: {', '.join(meant)}; help(Site.from_networkx) lists those that are")


def _length_key(rows: list[Any], keys: set[Any]) -> str:
    found = [key for key in ("length", "weight") if key in keys]
    if len(found) == 2 and any(data.get("length") != data.get("weight") for _, _, data in rows):
        raise InputError(
            'the edges have both "length" and "weight"; choose with Site.from_networkx(…, length="weight")'
        )
    if not found:
        known = ", ".join(sorted(map(repr, keys))) or "none"
        raise InputError(
            f"the edges have no length; name its attribute with Site.from_networkx(…, length=NAME). They have {known}"
        )
    return found[0]


def of_graph(graph: Any, length: str | None, cable: str | None, trench: str | None) -> Draft:
    if not is_instance(graph, "networkx", "Graph"):
        raise bad_option("graph", graph, "give a NetworkX graph")
    if graph.is_directed():
        raise InputError("the graph is directed, but a trench has no direction; give graph.to_undirected()")
    draft = Draft(graph.nodes)
    for name, (_, data) in zip(draft.labels, graph.nodes(data=True)):
        for field in ("role", "zone", *AMOUNTS):
            draft.set(name, field, data.get(field))
        if "pos" in data or ("x" in data and "y" in data):
            draft.set(name, "at", data["pos"] if "pos" in data else (data["x"], data["y"]))
    keys = {key for _, data in graph.nodes(data=True) for key in data}
    _warn_of_unused("nodes", keys - {"role", "zone", *AMOUNTS}, ("role", "zone", *AMOUNTS))
    add_described_edges(draft, list(graph.edges(data=True)), length, cable, trench)
    return draft
