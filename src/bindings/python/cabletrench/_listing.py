"""Arrays, lists of edges and graphs, in the form that the solver takes them."""

from __future__ import annotations

import json
import math
import struct
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _native
from ._errors import InputError, bad_option, warn
from ._values import in_order, is_instance, is_list, is_missing, is_number, is_truth, labelled, optional, text_of

AMOUNTS = ("cables", "opening_cost", "root_capacity", "max_feeders", "reach")
_POSITION_FIELDS = (("x", "lon"), ("y", "lat"))
_EDGE_FIELDS = (("from", "to"), ("to", "from"), ("cable", "length"), ("trench",))
_DECISIONS = ("required", "forbidden", "existing")


class Draft:
    """A site's points and edges, as they are gathered."""

    def __init__(self, labels: Iterable[Any]) -> None:
        self.labels: dict[str, Hashable] = labelled(labels)
        self.points: dict[str, dict[str, Any]] = {}
        self.has_edges = False
        self.ends = self.weights = b""
        self.details: dict[int, dict[str, Any]] = {}

    def set(self, name: str, field: str, value: Any) -> None:
        """Gives a point its `role`, `zone`, position `at`, or one of the amounts."""
        point = self.points.setdefault(name, {})
        if field == "at":
            point["at"] = _position(self.labels[name], value)
        elif is_missing(value):
            return
        elif field in AMOUNTS:
            point.setdefault("amounts", {})[field] = _number(value, f"{field} of point {self.labels[name]!r}")
        else:
            point[field] = text_of(value)

    def describe(self, keyword: str, field: str, values: Any, by_order: bool) -> None:
        """`values` is a mapping by label or, where the points have an order, a value for each."""
        if values is None:
            return
        if is_instance(values, "pandas", "Series") and (not by_order or self._is_by_name(keyword, values)):
            if not values.index.is_unique:
                raise InputError(f"the index of {keyword} names a point twice; give each one value")
            values = values.to_dict()
        if isinstance(values, Mapping):
            for label, value in values.items():
                self.set(self.name_of(keyword, label), field, value)
            return
        if not by_order or not is_list(values):
            raise bad_option(keyword, values, "give a dict by point" + (", or a value for each" if by_order else ""))
        values = in_order(keyword, values)
        if len(values) != len(self.labels):
            raise InputError(f"{keyword} has {len(values)} values for {len(self.labels)} points; give one for each")
        for name, value in zip(self.labels, values):
            self.set(name, field, value)

    def _is_by_name(self, keyword: str, series: Any) -> bool:
        """An index of whole numbers may be names, or only the rows of the frame that it came from."""
        index = list(map(text_of, series.index))
        if series.index.dtype.kind not in "iu":
            return True
        if set(index) == set(self.labels) and index != list(self.labels):
            raise InputError(
                f"{keyword} could go by its index or by its order; give its to_dict() for the one, or its to_list()"
            )
        return set(index) <= set(self.labels)

    def keep_terminals(self, terminals: Iterable[Any] | None) -> None:
        """Makes a junction of every other point that has no role."""
        if terminals is None:
            return
        if not is_list(terminals):
            raise bad_option("terminals", terminals, "give a list of points")
        wanted = {self.name_of("terminals", label) for label in terminals}
        for name in self.labels:
            self.points.setdefault(name, {}).setdefault("role", "terminal" if name in wanted else "junction")

    def name_of(self, keyword: str, label: Any) -> str:
        if text_of(label) not in self.labels:
            raise InputError(f"{keyword} names {label!r}, which is no point of the site; check its spelling")
        return text_of(label)

    def add_edges(self, rows: list[tuple[Any, Any, Any, Any]]) -> None:
        """Each row has two labels, a cable weight and a trench weight."""
        places = {label: place for place, label in enumerate(self.labels.values())}
        weights = []
        for number, (a, b, *own) in enumerate(rows):
            for weight in own:
                is_plain = type(weight) is float
                weights.append(
                    weight if is_plain else _number(weight, f"the weight of edge {number}, from {a!r} to {b!r},")
                )
        self.has_edges = True
        self.ends = struct.pack(f"<{len(weights)}I", *(places[end] for row in rows for end in row[:2]))
        self.weights = struct.pack(f"<{len(weights)}d", *weights)

    def add_details(self, number: int, data: Mapping[str, Any]) -> None:
        status = [] if is_missing(data.get("status")) else [text_of(data["status"])]
        for decision in _DECISIONS:
            value = data.get(decision)
            if not is_missing(value) and not is_truth(value) and value not in (0, 1):
                raise InputError(f"{decision} of edge {number} is {value!r}; use True or False")
            status += [decision] if not is_missing(value) and value else []
        limit = (
            None if is_missing(data.get("max_cables")) else _number(data["max_cables"], f"max_cables of edge {number}")
        )
        if status or limit is not None:
            self.details[number] = {"status": " ".join(status), "max_cables": limit}

    def listing(self) -> _native.Listing:
        header: dict[str, Any] = {"details": self.details}
        if self.points:
            header["points"] = [{"name": name, **self.points.get(name, {})} for name in self.labels]
        if self.has_edges:
            header["names"] = list(self.labels)
        return _native.Listing(json.dumps(header), self.ends, self.weights)


def _number(value: Any, what: str) -> float:
    if not is_number(value) or value != value or abs(value) > sys.float_info.max:  # noqa: PLR0124
        raise InputError(f"{what} is {value!r}; use a finite number")
    return float(value)


def _check_fields(what: str, record: Any, expected: tuple[tuple[str, ...], ...]) -> None:
    """Records are read by order, so the names of their fields must not say otherwise."""
    names = getattr(record, "_fields", None) or getattr(getattr(record, "dtype", None), "names", None) or ()
    if is_instance(record, "pandas", "Series"):
        names = [name for name in record.index if isinstance(name, str)]
    if any(_native.field_of(name) not in (None, *fields) for name, fields in zip(names, expected)):
        order = ", ".join(fields[0] for fields in expected)
        raise InputError(
            f"{what} has the fields {', '.join(names)}, but is read as {order}; reorder them, or give a pandas DataFrame"
        )


def _position(label: Any, value: Any) -> list[float]:
    if type(value) in (list, tuple) and [type(own) for own in value] == [float, float] and math.isfinite(sum(value)):
        return list(value)
    if hasattr(value, "geom_type") and value.geom_type == "Point" and not value.is_empty:
        value = value.x, value.y
    _check_fields("a position", value, _POSITION_FIELDS)
    position = in_order("a position", value) if is_list(value) else []
    if len(position) != 2:
        raise InputError(f"point {label!r} is at {value!r}; give each point two numbers, x and y")
    return [_number(coordinate, f"a coordinate of point {label!r}") for coordinate in position]


def of_points(points: Any, names: Iterable[Any] | None) -> Draft:
    if isinstance(points, Mapping):
        if names is not None:
            raise bad_option("names", names, "leave it out, as the keys of the points are their names")
        names, points = points.keys(), points.values()
    if not is_list(points):
        raise bad_option("points", points, "give positions, such as [(0, 0), (3, 4)]; Site.read takes a file")
    _check_fields("the array", points, _POSITION_FIELDS)
    positions = in_order("points", points)
    draft = Draft(range(len(positions)) if names is None else in_order("names", names))
    if len(draft.labels) != len(positions):
        raise InputError(f"names has {len(draft.labels)} values for {len(positions)} points; give one for each")
    if not positions:
        raise InputError("there are no points; give a root and the terminals")
    for name, position in zip(draft.labels, positions):
        draft.set(name, "at", position)
    return draft


def of_edges(edges: Any, weights: Any) -> Draft:
    if not is_list(edges):
        raise bad_option("edges", edges, 'give a list such as [("hut", "A", 4)]; Site.read takes a file')
    _check_fields("the array", edges, _EDGE_FIELDS)
    _check_fields("the array of weights", weights, _EDGE_FIELDS[2:])
    is_array = is_instance(edges, "numpy", "ndarray") and edges.dtype.kind in "iuf"
    edges = edges if is_array else in_order("edges", edges)
    weights = _weights_in_order(edges, weights)
    if weights is None and _is_distance_matrix(edges):
        raise InputError(
            "this looks like a matrix of distances; give rows of (from, to, length), or networkx.from_numpy_array of it"
        )
    if is_array:
        return _of_array(edges, weights)
    rows = [_row("an edge", row, _EDGE_FIELDS) for row in edges]
    if weights is not None:
        weights = [_row("a pair of weights", own, _EDGE_FIELDS[2:]) for own in weights]
        if len(weights) != len(rows) or any(len(row) != 2 for row in rows):
            raise InputError("with weights, give each edge two ends and no more, and as many weights as edges")
        rows = [row + own for row, own in zip(rows, weights)]
    if not rows:
        raise InputError("there are no edges; list at least one")
    for number, row in enumerate(rows):
        if len(row) not in (3, 4) or not all(isinstance(end, Hashable) for end in row[:2]):
            raise InputError(f"edge {number} is {row!r}; write (from, to, length) or (from, to, cable, trench)")
    draft = Draft(dict.fromkeys(end for row in rows for end in row[:2]))
    if all(len(row) == 3 and isinstance(row[2], Mapping) for row in rows):
        add_described_edges(draft, rows, None, None, None)
    else:
        draft.add_edges([(row[0], row[1], row[2], row[-1]) for row in rows])
    return draft


def _row(what: str, given: Any, fields: tuple[tuple[str, ...], ...]) -> tuple[Any, ...]:
    if type(given) in (tuple, list):
        return tuple(given)
    _check_fields(what, given, fields)
    return tuple(in_order(what, given)) if is_list(given) else (given,)


def _weights_in_order(edges: Any, weights: Any) -> Any:
    """They may come by the pair of ends, as from networkx.get_edge_attributes."""
    if is_instance(weights, "pandas", "Series") and weights.index.nlevels == 2:
        weights = weights.to_dict()
    if is_instance(weights, "pandas", "DataFrame"):
        _check_fields("the frame of weights", weights.dtypes, _EDGE_FIELDS[2:])
        return weights.to_numpy()
    if weights is None or is_instance(weights, "numpy", "ndarray"):
        return weights
    if is_list(weights):
        return in_order("weights", weights)
    if not isinstance(weights, Mapping):
        raise bad_option("weights", weights, "give one for each edge, or a dict by its two ends")
    listed = []
    for edge in edges:
        ends = _row("an edge", edge, _EDGE_FIELDS)[:2]
        if ends not in weights and ends[::-1] not in weights:
            raise InputError(f"weights has no key {ends!r}; give a weight for the two ends of each edge")
        listed.append(weights[ends if ends in weights else ends[::-1]])
    return listed


def _is_distance_matrix(edges: Any) -> bool:
    """That of three or four points has the shape of a list of edges."""
    if not hasattr(edges, "__len__") or len(edges) not in (3, 4):
        return False
    rows = [list(row) if is_list(row) and hasattr(row, "__len__") else [] for row in edges]
    if not all(len(row) == len(rows) and all(map(is_number, row)) for row in rows):
        return False
    return all(rows[a][a] == 0 and rows[a][b] == rows[b][a] for a in range(len(rows)) for b in range(len(rows)))


def _of_array(edges: Any, weights: Any) -> Draft:
    numpy = optional("numpy")
    if numpy.ma.is_masked(edges) or numpy.ma.is_masked(weights):
        raise InputError("some of the edges are masked; take them out, as with numpy.ma.compress_rows")
    edges = numpy.asarray(edges)
    if edges.ndim != 2 or len(edges) == 0 or edges.shape[1] not in ((3, 4) if weights is None else (2,)):
        raise InputError(
            f"the edges have the shape {edges.shape}; give rows of (from, to, length) or (from, to, cable, trench), "
            "or rows of (from, to) and their weights"
        )
    weights = edges[:, 2:] if weights is None else numpy.asarray(weights)
    if weights.dtype.kind not in "iuf" or weights.shape not in [(len(edges), *width) for width in ((), (1,), (2,))]:
        raise InputError(f"the weights have the shape {weights.shape}; give one number or two for each edge")
    ends = edges[:, :2].ravel()
    if ends.dtype.kind == "f":
        # Beyond this, neighbouring whole numbers are one number of that type.
        is_whole = (ends == numpy.floor(ends)) & (abs(ends) < 2 ** (numpy.finfo(ends.dtype).nmant + 1))
        if not is_whole.all():
            wrong = int(is_whole.argmin())
            raise InputError(
                f"edge {wrong // 2} ends at {ends[wrong]}; number the points with whole numbers that {ends.dtype} holds exactly"
            )
        ends = ends.astype("int64")
    labels, places = _numbered(numpy, ends)
    draft = Draft(labels.tolist())
    draft.has_edges = True
    draft.ends = places.astype("<u4").tobytes()
    draft.weights = weights.reshape(len(edges), -1)[:, [0, -1]].astype("<f8").tobytes()
    return draft


def _numbered(numpy: Any, ends: Any) -> tuple[Any, Any]:
    """The labels in the order that they first appear, and each end's place among them."""
    labels, first, places = numpy.unique(ends, return_index=True, return_inverse=True)
    order = first.argsort()
    return labels[order], order.argsort()[places]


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
    used = {cable or length, trench or length, "status", "max_cables", *_DECISIONS}
    _warn_of_unused("edges", keys - used, ("cable", "trench", "trench_factor", "status", "max_cables", *_DECISIONS))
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
