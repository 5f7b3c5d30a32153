"""The solver's messages, with options as Python spells them: `--crs lonlat` becomes `crs="lonlat"`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Optional, Union

Message = Sequence[Union[str, tuple[str, Optional[str]]]]
"""Words, and between them each option that is mentioned, with any value."""


def keyword_of(option: str) -> str:
    name = option.removeprefix("--").replace("-", "_")
    return "with_" if name == "with" else name


def spelled(message: Message) -> str:
    pieces: list[str] = []
    columns: dict[str, int | str | None] = {}
    follows_value = False
    for part in message:
        if isinstance(part, str):
            pieces.append(", " if follows_value and part == " " else part)
            continue
        keyword, value = keyword_of(part[0]), part[1]
        follows_value = value is not None
        if value is None:
            pieces.append(keyword)
        elif keyword != "column":
            pieces.append(f"{keyword}={_literal(keyword, value)}")
        else:
            # The command repeats this option, where Python has one dict.
            if pieces[-2:] == [_dict_of(columns), ", "]:
                del pieces[-2:]
            else:
                columns = {}
            field, _, header = value.partition("=")
            columns[field] = int(header) if header.isdecimal() else header.strip('"') or None
            pieces.append(_dict_of(columns))
    return with_rows("".join(pieces))


def _dict_of(columns: dict[str, int | str | None]) -> str:
    headers = {field: "None" if header is None else _json(header) for field, header in columns.items()}
    return "column={" + ", ".join(f'"{field}": {header}' for field, header in headers.items()) + "}"


def _json(value: int | str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _is_number(text: str) -> bool:
    return re.fullmatch(r" ?-?\d+(\.\d+)?(e-?\d+)?", text) is not None


def _literal(keyword: str, value: str) -> str:
    if value.startswith('"') or _is_number(value):
        return value
    x, _, y = value.partition(",")
    if keyword == "root" and (value in ("X,Y", "LON,LAT") or (_is_number(x) and _is_number(y))):
        return f"({x}, {y.strip()})"
    return _json(value)


def with_rows(text: str) -> str:
    """A frame is handed over as a file, whose features count from 1 and whose lines start with a header."""

    def row(place: re.Match[str]) -> str:
        index = int(place[3]) - (2 if place[2] == "line" else 1)
        return place[1] + (f"iloc[{index}]" if index >= 0 else "its columns")

    return re.sub(r"(DataFrame[:,] )(line|feature) (\d+)", row, text)
