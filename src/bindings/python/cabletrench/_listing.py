"""Sites from arrays and lists."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._draft import POSITION_FIELDS, Draft, check_fields
from ._errors import InputError, bad_option
from ._graphs import add_described_edges
from ._values import in_order, is_instance, is_list, is_number, optional

_EDGE_FIELDS = (("from", "to"), ("to", "from"), ("cable", "length"), ("trench",))


def of_points(points: Any, names: Iterable[Any] | None) -> Draft:
    if isinstance(points, Mapping):
        if names is not None:
            raise bad_option("names", names, "leave it out, as the keys of the points are their names")
        names, points = points.keys(), points.values()
    if not is_list(points):
        raise bad_option("points", points, "give positions, such as [(0, 0), (3, 4)]; Site.read takes a file")
    check_fields("the array", points, POSITION_FIELDS)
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
    check_fields("the array", edges, _EDGE_FIELDS)
    check_fields("the array of weights", weights, _EDGE_FIELDS[2:])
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
    check_fields(what, given, fields)
    return tuple(in_order(what, given)) if is_list(given) else (given,)


def _weights_in_order(edges: Any, weights: Any) -> Any:
    """They may come by the pair of ends, as from networkx.get_edge_attributes."""
    if is_instance(weights, "pandas", "Series") and weights.index.nlevels == 2:
        weights = weights.to_dict()
    if is_instance(weights, "pandas", "DataFrame"):
        check_fields("the frame of weights", weights.dtypes, _EDGE_FIELDS[2:])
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
