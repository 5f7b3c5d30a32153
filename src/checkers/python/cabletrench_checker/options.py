"""The options that a proof records, and how its verdict spells them."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .table import Edge, Graph
from .values import amount, array, need

if TYPE_CHECKING:
    from .limits import Limits

# In the order in which the verdict names them.
DEFAULTS: dict[str, Any] = {
    "soft_cost": 0,
    "max_edge": None,
    "root": [],
    "max_roots": None,
    "cables": 1,
    "opening_cost": 0,
    "junctions": "given",
    "require": [],
    "forbid": [],
    "existing": [],
    "forks": [],
}
# These have no default: they are left out unless they were given.
OPTIONAL = (
    "clearance",
    "ratings",
    "snap",
    "max_drop",
    "drops",
    "drop_cost",
    "trench_factor",
    "load",
    "load_step",
    "revenue",
    "revenues",
)
OPTIONS_SINCE_VERSION_3 = ("clearance", "ratings", "drops", "drop_cost", "load", "load_step", "revenue", "revenues")


def strings(value: Any, what: str) -> list[str]:
    need(all(type(item) is str for item in array(value, what)), f"{what} must hold only names")
    return list(value)


def name_pairs(value: Any, what: str) -> list[list[str]]:
    pairs = [strings(item, f"each of {what}") for item in array(value, what)]
    need(all(len(pair) == 2 for pair in pairs), f"each of {what} must be two names")
    return pairs


def spell_name(name: str) -> str:
    """Escapes what could break the line or steer a terminal, which is more than the ASCII control characters."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)


def spell_pair(pair: list[str]) -> str:
    # Quoted as in CSV, or a comma within a name would hide where the other name starts.
    cells = ['"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name for name in pair]
    return spell_name(",".join(cells))


def spell_number(number: Fraction) -> str:
    return repr(float(number)).removesuffix(".0")


def spell_factor(value: Any) -> str:
    need(type(value) is list and len(value) == 3, "each of trench_factor must be [property, value, factor]")
    name = "=".join(strings(value[:2], "a trench factor's property and value"))
    return f"{spell_name(name)}:{spell_number(amount(value[2], 'a trench factor'))}"


def spell_values(member: str, value: Any) -> list[str]:
    """What follows the option's flag, once for each time that the command would take it. Nothing at the default."""
    if member in ("require", "forbid", "existing"):
        return [spell_pair(pair) for pair in name_pairs(value, member)]
    if member == "root":
        return [spell_name(name) for name in strings(value, member)]
    if member == "trench_factor":
        return [spell_factor(item) for item in array(value, member)]
    if member == "drops":
        # Either is named, since the table does not show whether the site has streets.
        need(value in ("clear", "nearest"), "drops must be clear or nearest")
        return [value]
    if member == "clearance":
        need(amount(value, member) > 0, "clearance must be positive")
    if member in OPTIONAL:
        return [spell_number(amount(value, member))]
    if member == "junctions":
        need(value in ("given", "corners"), "junctions must be given or corners")
        return [] if value == DEFAULTS[member] else [value]
    if value is None and DEFAULTS[member] is None:
        return []
    number = amount(value, member)
    need(member != "cables" or number.denominator == 1, "cables must be a whole number")
    return [] if number == DEFAULTS[member] else [spell_number(number)]


def spell_options(options: dict[str, Any], limits: Limits | None) -> str:
    """The end of the verdict, which is empty if all options are at their defaults."""
    words = []
    for member in (*DEFAULTS, *OPTIONAL):
        # The command has no flag for load_step or revenues: they only say how to read the table.
        if member == "ratings" and member in options:
            need(options[member] is True, "ratings must be true, or left out")
            words.append("--ratings")
        elif member in options and member not in ("forks", "load_step", "revenues"):
            flag = "--" + member.replace("_", "-")
            words += [f"{flag} {value}" for value in spell_values(member, options[member])]
    if limits:
        words += limits.words
    text = "; with " + " ".join(words) if words else ""
    forks = len(array(options["forks"], "forks"))
    if forks:
        text += "; 1 fork" if forks == 1 else f"; {forks} forks"
    return text


def check_revenues(options: dict[str, Any], graph: Graph) -> None:
    """The proof and the table must agree on whether terminals may be left out."""
    revenues = options.get("revenues", False)
    need(type(revenues) is bool, "revenues must be true or false")
    need(graph.revenues or not revenues, "the proof has revenues, so the table needs the column revenue")
    need(revenues or not graph.revenues, "the table has the column revenue, so the proof needs revenues")
    # Otherwise the verdict would name a revenue, though every terminal had to be connected.
    if "revenue" in options and any(point.role == "terminal" for point in graph.points.values()):
        need(revenues, "the proof has the option revenue, so it needs revenues")


def refuse_contradictions(options: dict[str, Any], edges: list[Edge]) -> None:
    # Only the named pairs are kept, since a table may have millions of edges.
    forbid, require = name_pairs(options["forbid"], "forbid"), name_pairs(options["require"], "require")
    named = {ends for a, b in forbid + require for ends in ((a, b), (b, a))}
    joined = {frozenset(edge.ends) for edge in edges if edge.ends in named}
    required = {frozenset(edge.ends) for edge in edges if edge.required}
    for pair in forbid:
        need(frozenset(pair) not in joined, f"the proof forbids {spell_pair(pair)}, but the table has such an edge")
    for pair in require:
        need(frozenset(pair) in required, f"the proof requires {spell_pair(pair)}, but the table does not")
