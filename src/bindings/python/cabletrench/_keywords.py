"""The types of the keywords. Each is an option of the command, and None leaves it at its default."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypedDict, Union

Path = Union[str, PathLike[str]]
Pairs = Union[tuple[Hashable, Hashable], Iterable[Iterable[Hashable]], Iterable[str]]
Formulation = Literal["directed", "mcgctp", "mfgctp"]


class Reading(TypedDict, total=False):
    # Each is a file, a GeoDataFrame, a GeoSeries or shapely geometries, or a list of those.
    streets: Any
    roots: Any
    obstacles: Any
    # A Result, or one such layer.
    built: Any
    layer: str | None
    column: Mapping[str, Hashable] | None
    # "plane", "lonlat", "EPSG:N", N, or a pyproj.CRS.
    crs: Any
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    sheet: str | None


class Network(Reading, total=False):
    max_edge: float | None
    clearance: float | None
    # A name, a position (x, y), or a list of those.
    root: Any
    max_roots: SupportsIndex | None
    opening_cost: float | None
    cables: SupportsIndex | None
    load: float | None
    revenue: float | None
    ratings: bool | None
    junctions: Literal["given", "corners", "auto"] | None
    require: Pairs | None
    forbid: Pairs | None
    existing: Pairs | None
    snap: float | None
    trench_factor: Mapping[str, Mapping[Any, float]] | str | Iterable[str] | None
    drops: Literal["clear", "nearest"] | None
    drop_cost: float | None
    max_drop: float | None
    max_cables: SupportsIndex | float | None
    sizes: Mapping[Any, float] | Iterable[tuple[float, float]] | str | None
    size_costs: Mapping[Any, float] | Iterable[tuple[float, float]] | str | None
    root_capacity: SupportsIndex | float | None
    max_feeders: SupportsIndex | None
    max_branches: SupportsIndex | None
    reach: float | None
    no_crossings: bool | None


class Scenario(Network, total=False):
    cable_cost: float | None
    trench_cost: float | None
    soft_cost: float | None


class Search(TypedDict, total=False):
    method: Literal["auto", "lp", "best-prim", "mod-prim", "sg-mod-prim", "ps-mod-prim", "one-opt", "zones"] | None
    formulation: Formulation | None
    lp: Literal["simplex", "minilp"] | None
    time_limit: float | timedelta | None
    total_time_limit: float | timedelta | None
    node_limit: SupportsIndex | None
    gap: float | None
    memory_limit: float | str | None
    threads: SupportsIndex | None
    seed: SupportsIndex | None
    sectors: SupportsIndex | None
    textbook: bool | None
    node_order: Literal["dive", "best-bound", "depth", "breadth"] | None
    branching: Literal["strong", "pseudo-cost", "most-fractional"] | None
    with_: str | Iterable[str] | None
    without: str | Iterable[str] | None


class Output(TypedDict, total=False):
    output: Path | Iterable[Path] | None


class Solve(Scenario, Search, Output, total=False):
    relaxation: bool | None
    certificate: Path | None
    trace_detail: Literal["tree", "steps", "full"] | None


class Evaluate(Scenario, Output, total=False):
    pass


class Sweep(Network, Search, Output, total=False):
    prices: Iterable[tuple[float, float]] | str | None
    soft_cost: float | Iterable[float] | None
    certificate: Path | None


class Frontier(Scenario, Search, Output, total=False):
    range: tuple[float, float] | str | None


class Rollout(Scenario, Search, Output, total=False):
    budget: float | None
    coverage: float | None
    plan: Path | Iterable[Path] | None
    tolerance: float | None


class Convert(Scenario, total=False):
    formulation: Formulation | None
    drop_dominated: bool | None
    certificate: Path | None
