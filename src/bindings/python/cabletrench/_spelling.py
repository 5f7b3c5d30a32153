"""The solver's messages, with options as Python spells them: `--crs lonlat` becomes `crs="lonlat"`."""

from __future__ import annotations

import json
import re
from functools import cache

from . import _native

_COMMANDS = ("solve", "sweep", "frontier", "convert", "generate")
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_END = r"(?=[,;.)]?(?:\s|$))"
_NO_VALUE = "(?!)"
_FILE = r"FILE(?::[A-Z]+)?"
# What may follow an option as its value, besides its choices, a number or the user's own text in quotation marks.
_VALUES = {
    "crs": r"EPSG:\w+|plane|lonlat",
    "root": rf"NAME|X,Y|LON,LAT|{_NUMBER}, ?{_NUMBER}",
    "column": r"\w+=.*?(?=,? (?:or |with |assigns )|;| --|$)",
    "sizes": r"\d+:[^\s;]*[\d…]",
    "prices": rf"{_NUMBER}:{_NUMBER}",
    "trench-factor": r"\S+=[^;]*?:[\d.]*\d",
    "layer": "NAME",
    "streets": _FILE,
    "trace": _FILE,
}
_PHRASES = {
    "solve --certificate": "solve(…, certificate=FILE)",
    "solve --trace FILE": "solve(…, trace=FILE)",
    "with -o result.json": 'with write("result.json")',
}


def keyword_of(option: str) -> str:
    name = option.removeprefix("--").replace("-", "_")
    return "with_" if name == "with" else name


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    """For each option, what its value looks like."""
    patterns = {}
    for command in _COMMANDS:
        for name, _, _, choices, is_switch in _native.keywords(command):
            values = [_VALUES.get(name, _NO_VALUE), *choices, _NUMBER, '"[^"]*"']
            patterns[name] = re.compile(_NO_VALUE if is_switch else f" ({'|'.join(values)}){_END}")
    return patterns


def _literal(option: str, value: str) -> str:
    if option == "column":
        field, _, header = value.partition("=")
        return json.dumps({field: int(header) if header.isdecimal() else header or None}, ensure_ascii=False)
    if value.startswith('"') or re.fullmatch(_NUMBER, value):
        return value
    if option == "root" and "," in value:
        return f"({value.replace(', ', ',').replace(',', ', ')})"
    return f'"{value}"'


def spelled(message: str) -> str:
    # A frame is handed over as a file, whose features count from 1 and whose lines start with a header.
    message = re.sub(
        r"(DataFrame[:,] )(line|feature) (\d+)",
        lambda found: f"{found[1]}iloc[{row}]" if (row := _row(found)) >= 0 else f"{found[1]}its columns",
        message,
    )
    if " -" not in message and not message.startswith("--"):
        return message
    for phrase, own in _PHRASES.items():
        message = message.replace(phrase, own)
    parts, start, follows_value = [], 0, False
    # Users' text stands in quotation marks, and is no option whatever it looks like.
    for found in re.finditer(r'"[^"]*"|(?<![^\s(`])--([a-z-]+)', message):
        option = found[1]
        if option not in _patterns() or found.start() < start:
            continue
        between = message[start : found.start()]
        parts += [", " if follows_value and between == " " else between, keyword_of(option)]
        value = _patterns()[option].match(message, found.end())
        if value:
            parts += ["=", _literal(option, value[1])]
        start, follows_value = (value or found).end(), bool(value)
    text = "".join(parts) + message[start:]
    return text.replace("}, column={", ", ").replace('": null}', '": None}')


def _row(place: re.Match[str]) -> int:
    return int(place[3]) - (2 if place[2] == "line" else 1)
