"""Telling what kind of thing the user gave, without importing any optional package."""

from __future__ import annotations

import importlib
import numbers
import os
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._errors import InputError, bad_option

Labels = Mapping[str, Hashable]
"""The user's own object for each name."""


def is_instance(value: object, package: str, *classes: str) -> bool:
    """Nothing is of a package's class before that package has been imported."""
    module = sys.modules.get(package)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def optional(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(f"this needs {package}; install it with `pip install {package}`", name=package) from error


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def path_of(keyword: str, value: Any) -> str:
    if not is_path(value):
        raise bad_option(keyword, value, "give the path of a file")
    return os.fsdecode(value)


def is_truth(value: object) -> bool:
    return isinstance(value, bool) or is_instance(value, "numpy", "bool_")


def is_number(value: object) -> bool:
    if type(value) in (float, int):
        return True
    is_real = isinstance(value, (float, int, numbers.Real)) or is_instance(value, "decimal", "Decimal")
    return is_real and not is_truth(value)


def is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping)) and getattr(value, "ndim", 1) > 0
    )


def in_order(keyword: str, value: Any) -> list[Any]:
    """The parts of a list or an array. A set has no order, so nothing could be matched to them."""
    if isinstance(value, (set, frozenset)):
        raise bad_option(keyword, value, "a set has no order, so give a list")
    return list(value.tolist() if hasattr(value, "tolist") else value)


def is_geographic(value: object) -> bool:
    """Whether it comes from GeoPandas, and may have a coordinate system."""
    is_frame = is_instance(value, "geopandas", "GeoDataFrame", "GeoSeries")
    return is_frame or is_instance(value, "geopandas.array", "GeometryArray")


def is_missing(value: Any) -> bool:
    """None, NaN, and their kin in pandas."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or (is_number(value) and value != value)  # noqa: PLR0124


def text_of(value: Any) -> str:
    """A value or a label as a file would hold it. 7 and 7.0 are one name, as they are one key of a dict."""
    if isinstance(value, str):
        return str.__str__(value)
    if type(value) is int:
        return str(value)
    if is_truth(value):
        return "true" if value else "false"
    if isinstance(value, (int, numbers.Integral)):
        return str(int(value))
    if is_number(value):
        number = float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 2**53 else repr(number)
    if isinstance(value, tuple):
        return f"({', '.join(map(text_of, value))})"
    return str(value)


def labelled(labels: Iterable[Any]) -> dict[str, Hashable]:
    """Each label by its name, in order."""
    found: dict[str, Hashable] = {}
    for label in labels:
        if is_missing(label):
            raise InputError(f"a point is called {label!r}; give it a name")
        name = text_of(label)
        if name in found:
            raise InputError(f"the points {found[name]!r} and {label!r} have one name; give each its own")
        found[name] = label
    return found
