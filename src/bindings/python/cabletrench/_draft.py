"""Points and edges, gathered into the form that the solver takes."""

from __future__ import annotations

import json
import math
import struct
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _native
from ._errors import InputError, bad_option
from ._values import in_order, is_instance, is_list, is_missing, is_number, is_truth, labelled, text_of

AMOUNTS = ("cables", "load", "revenue", "opening_cost", "root_capacity", "max_feeders", "max_branches", "reach")
POSITION_FIELDS = (("x", "lon"), ("y", "lat"))
DECISIONS = ("required", "forbidden", "existing")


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
        for decision in DECISIONS:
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


def check_fields(what: str, record: Any, expected: tuple[tuple[str, ...], ...]) -> None:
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
    check_fields("a position", value, POSITION_FIELDS)
    position = in_order("a position", value) if is_list(value) else []
    if len(position) != 2:
        raise InputError(f"point {label!r} is at {value!r}; give each point two numbers, x and y")
    return [_number(coordinate, f"a coordinate of point {label!r}") for coordinate in position]
