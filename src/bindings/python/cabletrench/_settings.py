"""From the many things that Python's users give as keywords to the few kinds of value that the solver checks."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from functools import cache
from typing import Any, NamedTuple, Union

from . import _native
from ._errors import InputError, bad_option
from ._spelling import Message, keyword_of, spelled
from ._values import Labels, is_geographic, is_instance, is_list, is_missing, is_number, is_truth, path_of, text_of

Value = Union[bool, int, float, str, list["Value"]]
Setting = tuple[str, Value]


class Option(NamedTuple):
    name: str
    value_name: str
    help: Message
    choices: list[str]
    is_switch: bool


@cache
def options_of(command: str) -> dict[str, Option]:
    """By keyword. The command `read` has the options for reading alone."""
    return {keyword_of(option[0]): Option(*option) for option in _native.keywords(command)}


def known(function: str, command: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None. One that the command lacks is refused."""
    options = options_of(command)
    keywords = {"with_" if keyword == "with" else keyword: value for keyword, value in keywords.items()}
    for keyword in keywords.keys() - options.keys():
        near = difflib.get_close_matches(keyword, options, 1)
        hint = f"; did you mean {near[0]!r}?" if near else f"; help({function}) lists its keywords"
        raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}{hint}")
    return {keyword: value for keyword, value in keywords.items() if value is not None}


def settings_of(command: str, keywords: Mapping[str, Any], labels: Labels) -> list[Setting]:
    settings: list[Setting] = []
    for keyword, value in keywords.items():
        option = options_of(command)[keyword]
        if not option.is_switch:
            settings += [(option.name, typed) for typed in _values(command, keyword, value, labels)]
        elif not is_truth(value):
            raise bad_option(keyword, value, "use True or False")
        else:
            settings.append((option.name, bool(value)))
    return settings


def paths_of(keyword: str, value: Any) -> list[str]:
    return [path_of(keyword, path) for path in (value if is_list(value) else [value])]


def _values(command: str, keyword: str, value: Any, labels: Labels) -> Sequence[Value]:
    """One for each time that the option is set."""
    if keyword.endswith("time_limit") and is_number(value) and value == math.inf:
        return []
    if keyword == "root":
        return roots_of(value, labels)
    if keyword in ("require", "forbid", "existing"):
        return _edges(keyword, value, labels)
    if keyword in ("output", "plan"):
        return paths_of(keyword, value)
    if keyword in ("certificate", "trace"):
        return [path_of(keyword, value)]
    if options_of(command)[keyword].choices:
        words = value if keyword in ("with_", "without") and is_list(value) else [value]
        return [str(_scalar(keyword, word)).replace("_", "-") for word in words]
    if keyword == "soft_cost" and command == "sweep" and is_list(value):
        return [[_scalar(keyword, cost) for cost in value]]
    if keyword in _STRUCTURES and not isinstance(value, str):
        return _STRUCTURES[keyword](value)
    return [_scalar(keyword, value)]


def _scalar(keyword: str, value: Any) -> Value:
    if isinstance(value, timedelta) and keyword.endswith("time_limit"):
        return value.total_seconds()
    if isinstance(value, str):
        return text_of(value)
    if not is_number(value):
        raise bad_option(keyword, value, "give one number, or one word")
    # Python's whole numbers have no end, and the solver's do.
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 2**127 else text_of(value)
    return float(value)


def _is_label(value: Any, labels: Labels) -> bool:
    return (isinstance(value, tuple) or not is_list(value)) and text_of(value) in labels


def roots_of(value: Any, labels: Labels) -> list[str]:
    """A tuple of two numbers is a position, and a list holds several roots, unless it is two fractions."""
    if is_geographic(value) or is_instance(value, "pandas", "DataFrame"):
        raise InputError(
            "root takes names and positions; give a frame or a GeoSeries as roots=, which converts its system"
        )
    if hasattr(value, "geom_type") and hasattr(value, "coords") and len(value.coords) == 1:
        value = (value.x, value.y)
    if _is_label(value, labels) or not is_list(value):
        return [text_of(value)]
    parts = list(value)
    if len(parts) == 2 and all(map(is_number, parts)):
        are_whole = all(isinstance(part, numbers.Integral) for part in parts)
        if (
            are_whole
            and isinstance(value, tuple)
            and parts[0] != parts[1]
            and all(_is_label(part, labels) for part in parts)
        ):
            x, y = parts
            raise bad_option("root", value, f"write [{x}, {y}] for two points, or ({x}.0, {y}.0) for a position")
        if not are_whole or isinstance(value, tuple):
            return [",".join(map(text_of, parts))]
    if not parts:
        raise bad_option("root", value, "name at least one")
    return [root for part in parts for root in roots_of(tuple(part) if is_list(part) else part, labels)]


def _edges(keyword: str, value: Any, labels: Labels) -> list[Value]:
    """One pair of names, or several, or the command's "A,B"."""

    def is_end(part: Any) -> bool:
        return _is_label(part, labels) or not (is_list(part) or (isinstance(part, str) and "," in part))

    if is_instance(value, "pandas", "DataFrame"):
        if not {"from", "to"} <= set(value.columns):
            raise InputError(f"{keyword} has the columns {list(value.columns)!r}; it needs from and to")
        value = zip(value["from"], value["to"])
    pairs = list(value) if is_list(value) else [value]
    if len(pairs) == 2 and all(map(is_end, pairs)):
        pairs = [pairs]
    edges: list[Value] = []
    for pair in pairs:
        ends = list(pair) if is_list(pair) else []
        if len(ends) != 2 and not isinstance(pair, str):
            raise bad_option(keyword, value, 'give pairs of names, such as [("A", "B")]')
        edges.append([text_of(end) for end in ends] if ends else pair)
    return edges


def _number_pairs(keyword: str, value: Any, example: str) -> list[Value]:
    given = value.items() if isinstance(value, Mapping) else value
    pairs = [list(pair) if is_list(pair) else [] for pair in given] if is_list(given) else []
    if not pairs or not all(len(pair) == 2 and all(map(is_number, pair)) for pair in pairs):
        raise bad_option(keyword, value, f"write it like {example}")
    return [[[_scalar(keyword, number) for number in pair] for pair in pairs]]


def _range(value: Any) -> list[Value]:
    ends = list(value) if is_list(value) else []
    if len(ends) != 2 or not all(map(is_number, ends)):
        raise bad_option("range", value, "write it like (0.5, 20)")
    return [[_scalar("range", end) for end in ends]]


def _trench_factors(value: Any) -> list[Value]:
    if is_list(value):
        return [_scalar("trench_factor", rule) for rule in value]
    if not isinstance(value, Mapping) or not all(isinstance(factors, Mapping) for factors in value.values()):
        raise bad_option("trench_factor", value, 'write it like {"surface": {"asphalt": 3, "gravel": 1.5}}')
    return [
        [str(field), "" if is_missing(kind) else text_of(kind), _scalar("trench_factor", factor)]
        for field, factors in value.items()
        for kind, factor in factors.items()
    ]


def _columns(value: Any) -> list[Value]:
    if not isinstance(value, Mapping):
        raise bad_option("column", value, 'write it like {"x": "Easting"}')
    return [[str(field), "" if header is None else text_of(header)] for field, header in value.items()]


def system_of(crs: Any) -> str:
    """The name of a coordinate system, which may be a code or a pyproj.CRS."""
    if not hasattr(crs, "to_epsg"):
        return text_of(_scalar("crs", crs))
    if crs.is_engineering:
        return "plane"
    if crs.equals("OGC:CRS84", ignore_axis_order=True):
        return "lonlat"
    if crs.is_compound:
        return system_of(crs.sub_crs_list[0])
    if crs.to_epsg() is None:
        raise bad_option("crs", crs.to_string(), "it has no EPSG code, so convert the data with to_crs(4326)")
    return f"EPSG:{crs.to_epsg()}"


_STRUCTURES: dict[str, Callable[[Any], list[Value]]] = {
    "sizes": lambda value: _number_pairs("sizes", value, "{5: 407, 10: 607}"),
    "size_costs": lambda value: _number_pairs("size_costs", value, "{12: 4.5, 48: 9}"),
    "prices": lambda value: _number_pairs("prices", value, "[(2, 4), (4, 4)]"),
    "range": _range,
    "trench_factor": _trench_factors,
    "column": _columns,
    "crs": lambda value: [system_of(value)],
}
# Where the command's help describes a form that only it has.
_OWN_HELP = {
    "streets": "Dig only along these lines: files, GeoDataFrames or geometries. The site's polygons are then buildings",
    "roots": "Add these points or lines as roots: files, GeoDataFrames or geometries",
    "obstacles": "Add these polygons and lines as obstacles: files, GeoDataFrames or geometries",
    "built": "Plan only what is added to this: an earlier Result or its file, or lines that are dug",
    "column": 'Say which column or property holds a field, as in {"x": "Easting"}',
    "root": "A point's name, a position (x, y), or a list of those. Replaces the site's roots",
    "require": "Put these edges in the layout: pairs of names",
    "forbid": "Keep these edges out of the layout: pairs of names",
    "existing": "These trenches are already dug: pairs of names",
    "trench_factor": 'Multiply the trench weight of streets, as in {"surface": {"asphalt": 3}}; 0 is an existing duct',
    "sizes": "The most cables of each size, with its factor on the trench price, as in {5: 407, 10: 607}",
    "size_costs": "The most cables of each duct or pipe, with its price per unit length, as in {12: 4.5, 48: 9}",
    "prices": "The (cable, trench) prices to try [default: [(2, 4), (4, 4), (4, 2)]]",
    "range": "The least and greatest ratio of trench price to cable price [default: (0, math.inf)]",
    "output": "Write the result to these files, each in the format that its extension names",
}


def listed(command: str, left_out: tuple[str, ...] = ()) -> str:
    """The keywords, for a docstring."""
    lines = ["", "    Keywords:"]
    for keyword, option in options_of(command).items():
        choices = f" One of {', '.join(option.choices)}." if option.choices else ""
        value = f"={option.value_name}" if len(option.value_name) == 1 else ""
        if keyword not in left_out:
            lines.append(f"        {keyword}{value}: {_OWN_HELP.get(keyword) or spelled(option.help)}.{choices}")
    return "\n".join(lines)
