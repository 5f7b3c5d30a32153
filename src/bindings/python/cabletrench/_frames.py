"""Frames and geometries as files in memory, so that they are read by the rules for files."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _native
from ._errors import InputError, bad_option
from ._settings import system_of
from ._values import is_geographic, is_instance, is_list, is_missing, is_number, is_path, optional, path_of, text_of

_NEEDED = ({"x", "y"}, {"lon", "lat"}, {"from", "to"}, {"wkt"})


def file_of(keyword: str, value: Any, name: str) -> _native.File:
    """A path, the bytes of a file, or a file that is open."""
    if is_path(value):
        return _native.File.on_disk(path_of(keyword, value))
    if hasattr(value, "read"):
        name, value = str(getattr(value, "name", name)), value.read()
        value = value.encode() if isinstance(value, str) else value
    if not isinstance(value, (bytes, bytearray, memoryview)):
        raise bad_option(keyword, value, "give a path, an open file or its bytes")
    return _native.File.in_memory(name, bytes(value))


def layers_of(keyword: str, value: Any) -> list[_native.File]:
    """The files of `streets`, `obstacles` or `roots`."""
    if is_geographic(value):
        return [_layer_of_frame(keyword, value)]
    if is_instance(value, "networkx", "Graph"):
        raise InputError(f"{keyword} is a graph; give its lines as a GeoDataFrame, or use Site.from_networkx")
    if is_instance(value, "pandas", "DataFrame"):
        return [of_dataframe(value, f"{keyword} DataFrame", {})[0]]
    if isinstance(value, Mapping) and "type" in value:
        return [_native.File.in_memory(f"{keyword} GeoJSON", json.dumps(dict(value)).encode())]
    if hasattr(value, "wkt"):
        value = [value]
    if hasattr(value, "read") or not is_list(value):
        return [file_of(keyword, value, keyword)]
    parts = list(value)
    if any(is_list(part) and not any(hasattr(part, sign) for sign in ("read", "iloc", "crs")) for part in parts):
        raise bad_option(keyword, value, "give files, GeoDataFrames or shapely geometries")
    shapes = [[part.wkt, _role(keyword, part)] for part in parts if hasattr(part, "wkt")]
    files = [_native.File.in_memory(f"{keyword} geometries", _table([["wkt", "role"], *shapes]))] if shapes else []
    return files + [file for part in parts if not hasattr(part, "wkt") for file in layers_of(keyword, part)]


def _layer_of_frame(keyword: str, value: Any) -> _native.File:
    name = f"{keyword} GeoDataFrame"
    frame = _as_frame(value, name)
    if frame is not value and keyword == "obstacles":
        frame["role"] = [_role(keyword, shape) for shape in frame.geometry]
    if frame.crs is not None:
        return of_geodataframe(frame, name, {})[0]
    # GeoJSON would have to name a system. A table names none, and is warned of if that could matter.
    columns = _columns(frame, frame.active_geometry_name)
    if "name" not in _fields(columns, {}).values() and keyword == "roots":
        columns["name"] = frame.index.tolist()
    columns["wkt"] = frame.geometry.to_wkt(rounding_precision=-1).tolist()
    return _native.File.in_memory(name, _table([list(columns), *zip(*columns.values())]))


def _as_frame(value: Any, name: str) -> Any:
    geopandas = optional("geopandas")
    if not isinstance(value, geopandas.GeoDataFrame):
        return geopandas.GeoDataFrame(geometry=geopandas.GeoSeries(value).rename("geometry"))
    if value.active_geometry_name is None:
        raise InputError(f"{name}: it has no geometry; choose its column with set_geometry")
    return value


def _role(keyword: str, shape: Any) -> str | None:
    """A bare geometry has no place for a role, so it gets no warning for lacking one."""
    if keyword != "obstacles" or shape is None:
        return None
    return {"Polygon": "hard", "LineString": "soft"}.get(shape.geom_type.removeprefix("Multi"))


def _cell(value: Any) -> str:
    if is_missing(value):
        return ""
    if not is_number(value):
        # A reader takes off the apostrophe that keeps a spreadsheet from running text.
        text = re.sub(r"^(?='+[-=+@])", "'", _one_line(value))
        return '"' + text.replace('"', '""') + '"'
    text = text_of(value)
    # In a table, 1.234 could be over a thousand.
    return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def _one_line(value: Any) -> str:
    return " ".join(text_of(value).splitlines()).strip()


def _table(rows: Iterable[Iterable[Any]]) -> bytes:
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows).encode()


def _header(label: Any) -> str:
    """A number would be taken for data, or for a column's place."""
    return label if isinstance(label, str) and not label.isdecimal() else f"column {text_of(label)}"


def renamed(frame: Any, column: Any) -> Any:
    """The `column` keyword, for the headers that the frame's file has."""
    if not isinstance(column, Mapping):
        return column
    headers = list(getattr(frame, "columns", ()))
    return {field: _header(label) if label in headers else label for field, label in column.items()}


def _fields(headers: Iterable[str], column: Any) -> dict[str, str | None]:
    """The field that each header gives."""
    chosen = {text_of(header): field for field, header in column.items()} if isinstance(column, Mapping) else {}
    return {header: chosen.get(header) or _native.field_of(header) for header in headers}


def _columns(frame: Any, left_out: Any = None) -> dict[str, list[Any]]:
    """The frame's columns, and those levels of its index that have a name of their own."""
    columns: dict[str, list[Any]] = {}
    for label, values in frame.items():
        if _header(label) in columns:
            raise InputError(f"the frame has two columns {label!r}; rename or drop one")
        if left_out is None or label != left_out:
            columns[_header(label)] = values.tolist()
    for level, label in enumerate(frame.index.names):
        if isinstance(label, str) and _native.field_of(label) is not None:
            columns.setdefault(label, frame.index.get_level_values(level).tolist())
    return columns


def _labels(columns: Mapping[str, list[Any]], fields: Mapping[str, str | None]) -> dict[str, Hashable]:
    named = (columns[header] for header, field in fields.items() if field in ("name", "from", "to"))
    return {_one_line(label): label for labels in named for label in labels if not is_missing(label)}


def of_dataframe(frame: Any, name: str, column: Any) -> tuple[_native.File, dict[str, Hashable]]:
    """Rows with no name are called by the index."""
    columns = _columns(frame)
    fields = _fields(columns, column)
    if not any(needed <= set(fields.values()) for needed in _NEEDED) and not column:
        raise InputError(
            f"{name}: it has the columns {list(frame.columns)!r}; it needs x and y, lon and lat, or from and to, "
            'or assign them as in column={"x": "Rechts", "y": "Hoch"}'
        )
    if not {"name", "from"} & set(fields.values()):
        columns["name"], fields["name"] = frame.index.tolist(), "name"
    table = _table([list(columns), *zip(*columns.values())])
    return _native.File.in_memory(name, table), _labels(columns, fields)


def of_geodataframe(frame: Any, name: str, column: Any) -> tuple[_native.File, dict[str, Hashable]]:
    """Rows with no name are called by the index."""
    frame = _as_frame(frame, name)
    columns, index = _columns(frame, frame.active_geometry_name), frame.index.tolist()
    features = []
    for row, geometry in enumerate(optional("shapely").to_geojson(frame.geometry.to_numpy())):
        own = {header: _property(values[row]) for header, values in columns.items()}
        start = json.dumps({"type": "Feature", "id": text_of(index[row]), "properties": own})[:-1]
        features.append(f'{start}, "geometry": {geometry or "null"}}}')
    crs = {"type": "name", "properties": {"name": "plane" if frame.crs is None else system_of(frame.crs)}}
    text = f'{{"type": "FeatureCollection", "crs": {json.dumps(crs)}, "features": [{",".join(features)}]}}'
    labels = {text_of(label): label for label in index} | _labels(columns, _fields(columns, column))
    return _native.File.in_memory(name, text.encode()), labels


def _property(value: Any) -> str | None:
    return None if is_missing(value) else text_of(value)
