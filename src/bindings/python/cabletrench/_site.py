"""Sites, and the ways to make one."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any, Union

from . import _frames, _graphs, _listing, _native
from ._draft import AMOUNTS, Draft
from ._errors import InputError, bad_option
from ._jobs import wait
from ._keywords import Path, Reading
from ._settings import Setting, known, options_of, roots_of, settings_of
from ._values import Labels, is_geographic, is_instance, is_path

if TYPE_CHECKING:
    from typing_extensions import Unpack

PICKLE_VERSION = 1
_OVERLAYS = ("streets", "obstacles", "roots")
PerPoint = Union[Mapping[Any, Any], Iterable[Any], None]


def check_version(state: Mapping[str, Any]) -> None:
    if state["version"] > PICKLE_VERSION:
        raise InputError("this was pickled by a later release of cabletrench; upgrade to open it")


def plan_file(keyword: str, plan: Any) -> _native.File:
    """A Result, a Rollout that has picked one, the dict of either, or one layer of lines."""
    if hasattr(plan, "render"):
        return _native.File.in_memory(keyword, plan.render("json").encode())
    if isinstance(plan, Mapping) and "format_version" in plan:
        return _native.File.in_memory(keyword, json.dumps(plan).encode())
    files = _frames.layers_of(keyword, plan)
    if len(files) != 1:
        raise bad_option(keyword, plan, "give one Result, one file or one layer of lines")
    return files[0]


class Site:
    """Points with obstacles or streets, or a list of edges. It never changes, and threads may share it.

    Make one with `read` or a `from_` method. Each takes the keywords that `solve` has for reading, such as `streets`,
    `obstacles` and `crs`, and a `root` as `solve` does. A site keeps a copy of its files, so its pickle stands alone.
    """

    _base: _native.File | _native.Listing
    _overlays: list[tuple[str, _native.File]]
    _settings: list[Setting]
    _labels: Labels
    # The roots that a command has unless it names others.
    _roots: list[str]
    # Whether its first point is a root for no better reason than that.
    _lacks_root: bool
    _recipe: _native.Recipe

    def __init__(self) -> None:
        raise TypeError("make a Site with Site.read, Site.from_points, Site.from_edges or another from_ method")

    @classmethod
    def read(cls, file: Path | bytes | IO[Any], root: Any = None, **reading: Unpack[Reading]) -> Site:
        """Reads any format that the command does: from a path, `"FILE:LAYER"`, an open file or its bytes."""
        return cls._of(_frames.file_of("file", file, "site"), {})._finished("read", root, reading)

    @classmethod
    def from_points(
        cls,
        points: Any,
        root: Any = None,
        *,
        names: Iterable[Hashable] | None = None,
        roles: PerPoint = None,
        cables: PerPoint = None,
        load: PerPoint = None,
        revenue: PerPoint = None,
        opening_cost: PerPoint = None,
        root_capacity: PerPoint = None,
        max_feeders: PerPoint = None,
        max_branches: PerPoint = None,
        reach: PerPoint = None,
        zones: PerPoint = None,
        **reading: Unpack[Reading],
    ) -> Site:
        """From positions (x, y): a list, an array of n rows, or a dict by name. Every pair is a candidate trench.

        Points are numbered from 0 unless they have `names`. For longitude and latitude give `crs="lonlat"`.
        `roles` ("root", "terminal" or "junction") and those after it are each a dict by name, or a value for each point.
        """
        amounts = [cables, load, revenue, opening_cost, root_capacity, max_feeders, max_branches, reach]
        described = [roles, zones, *amounts]
        if is_instance(points, "pandas", "DataFrame") or is_geographic(points):
            return cls._of_frame(points, [names, *described], reading)._finished("from_points", root, reading)
        draft = _listing.of_points(points, names)
        return cls._described(draft, described, by_order=True)._finished("from_points", root, reading)

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        root: Any = None,
        *,
        weights: Any = None,
        terminals: Iterable[Hashable] | None = None,
        positions: Any = None,
        roles: Mapping[Any, str] | None = None,
        cables: Mapping[Any, int] | None = None,
        load: Mapping[Any, float] | None = None,
        revenue: Mapping[Any, float] | None = None,
        opening_cost: Mapping[Any, float] | None = None,
        root_capacity: Mapping[Any, float] | None = None,
        max_feeders: Mapping[Any, int] | None = None,
        max_branches: Mapping[Any, int] | None = None,
        reach: Mapping[Any, float] | None = None,
        zones: Mapping[Any, Hashable] | None = None,
        **reading: Unpack[Reading],
    ) -> Site:
        """From rows `(from, to, length)` or `(from, to, cable, trench)`, in a list or an array. Edges are undirected.

        Rows may also be `(from, to, attributes)` as in `from_networkx`, or `(from, to)` with `weights` by order or by pair.
        With `terminals`, every other point is a junction. With no `root` or `roles`, the first point is the root.
        `positions` are only for maps. They and those after them are each a dict by name; they may also be an array.
        """
        amounts = [cables, load, revenue, opening_cost, root_capacity, max_feeders, max_branches, reach]
        described = [roles, zones, *amounts]
        if is_instance(edges, "pandas", "DataFrame"):
            site = cls._of_frame(edges, [weights, terminals, positions, *described], reading)
            return site._finished("from_edges", root, reading)
        draft = _listing.of_edges(edges, weights)
        if is_instance(positions, "numpy", "ndarray") and positions.ndim == 2:
            positions = dict(enumerate(positions.tolist()))
        draft.describe("positions", "at", positions, by_order=False)
        draft.keep_terminals(terminals)
        return cls._described(draft, described, by_order=False)._finished("from_edges", root, reading)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        root: Any = None,
        *,
        terminals: Iterable[Hashable] | None = None,
        length: str | None = None,
        cable: str | None = None,
        trench: str | None = None,
        **reading: Unpack[Reading],
    ) -> Site:
        """From a Graph or a MultiGraph. With `terminals`, every other node that has no role is a junction.

        Edges are weighted by `cable` and `trench`, or else by `length` or `weight`; the keywords name other attributes.
        They may have `max_cables`, and `required`, `forbidden` or `existing`. Nodes may have `role`, `cables`, `load`,
        `revenue`, `opening_cost`, `root_capacity`, `max_feeders`, `max_branches`, `reach`, `zone`, and `pos` or `x`
        and `y`, in the graph's `crs`.
        """
        draft = _graphs.of_graph(graph, length, cable, trench)
        draft.keep_terminals(terminals)
        if reading.get("crs") is None and any("at" in point for point in draft.points.values()):
            reading["crs"] = graph.graph.get("crs")
        site = cls._of(draft.listing(), draft.labels)
        site._lacks_root = all(point.get("role", "").strip().lower() != "root" for point in draft.points.values())
        return site._finished("from_networkx", root, reading)

    @classmethod
    def from_dataframe(cls, frame: Any, root: Any = None, **reading: Unpack[Reading]) -> Site:
        """From a pandas table of points or edges, with the columns that a CSV file would have.

        Points with no column of names are called by the index.
        """
        if not is_instance(frame, "pandas", "DataFrame"):
            raise bad_option("frame", frame, "give a pandas DataFrame")
        return cls._of_frame(frame, [], reading)._finished("from_dataframe", root, reading)

    @classmethod
    def from_geodataframe(cls, frame: Any, root: Any = None, **reading: Unpack[Reading]) -> Site:
        """From a GeoDataFrame or GeoSeries, with the roles and properties that a GeoJSON file would have.

        With `streets`, its polygons are buildings. Rows with no name or id are called by the index.
        """
        if not is_geographic(frame):
            raise bad_option("frame", frame, "give a GeoDataFrame or a GeoSeries")
        return cls._of_frame(frame, [], reading)._finished("from_geodataframe", root, reading)

    @property
    def columns(self) -> dict[str, str]:
        """The header or property that gave each field."""
        return dict(wait(self._recipe.read())[0])

    @property
    def unused_columns(self) -> list[str]:
        """The headers and properties that gave no field."""
        return list(wait(self._recipe.read())[1])

    def __repr__(self) -> str:
        if isinstance(self._base, _native.Listing):
            return f"<Site of {len(self._labels)} points>"
        return f"<Site from {self._base.name()}>"

    def __getstate__(self) -> dict[str, Any]:
        return {
            "version": PICKLE_VERSION,
            "listing" if isinstance(self._base, _native.Listing) else "file": self._base.state(),
            "overlays": [(option, file.state()) for option, file in self._overlays],
            "settings": self._settings,
            "labels": self._labels,
            "roots": self._roots,
            "lacks_root": self._lacks_root,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state)
        self._base = _native.File.restored(state["file"]) if "file" in state else _native.Listing(*state["listing"])
        self._overlays = [(option, _native.File.restored(file)) for option, file in state["overlays"]]
        self._settings, self._labels = state["settings"], state["labels"]
        self._roots, self._lacks_root = state["roots"], state["lacks_root"]
        self._recipe = _native.Recipe(self._base, self._overlays, self._settings)

    @classmethod
    def _of(cls, base: _native.File | _native.Listing, labels: Labels) -> Site:
        site = cls.__new__(cls)
        site._base, site._labels, site._lacks_root = base, labels, False
        site._overlays, site._settings, site._roots = [], [], []
        site._recipe = _native.Recipe(base, [], [])
        return site

    @classmethod
    def _of_frame(cls, frame: Any, described: list[Any], reading: Any) -> Site:
        """It adapts `reading` to the file that the frame becomes."""
        if any(values is not None for values in described):
            raise InputError(
                "a frame has its names, roles, weights and amounts in its own columns; "
                'move the keywords for those into it, as with frame.assign(cables=…), or name one with column={"cables": …}'
            )
        column = reading["column"] = _frames.renamed(frame, reading.get("column"))
        if is_geographic(frame):
            return cls._of(*_frames.of_geodataframe(frame, "GeoDataFrame", column))
        return cls._of(*_frames.of_dataframe(frame, "DataFrame", column))

    @classmethod
    def _described(cls, draft: Draft, described: list[Any], by_order: bool) -> Site:
        fields = {"roles": "role", "zones": "zone", **{amount: amount for amount in AMOUNTS}}
        for (keyword, field), values in zip(fields.items(), described):
            draft.describe(keyword, field, values, by_order)
        return cls._of(draft.listing(), draft.labels)

    @classmethod
    def _given(cls, site: Any, keywords: dict[str, Any]) -> Site:
        """The site of a command, not yet read. It takes the keywords for reading out of `keywords`."""
        reading = {keyword: keywords.pop(keyword) for keyword in options_of("read") if keyword in keywords}
        if isinstance(site, Site):
            return site._with(reading)
        if is_path(site) or hasattr(site, "read"):
            return cls._of(_frames.file_of("site", site, "site"), {})._with(reading)
        if is_instance(site, "networkx", "Graph"):
            return cls.from_networkx(site, **reading)
        if is_instance(site, "pandas", "DataFrame") or is_geographic(site):
            return cls._of_frame(site, [], reading)._with(reading)
        raise bad_option("site", site, "give a file, a frame, a graph, or a Site, such as Site.from_points makes")

    def _with(self, reading: Mapping[str, Any]) -> Site:
        """The same, to be read with these keywords too."""
        reading = {keyword: value for keyword, value in reading.items() if value is not None}
        if not reading:
            return self
        site = self._of(self._base, self._labels)
        site._roots, site._lacks_root, site._overlays = self._roots, self._lacks_root, list(self._overlays)
        for option in _OVERLAYS:
            if option in reading:
                site._overlays += [(option, file) for file in _frames.layers_of(option, reading.pop(option))]
        if "built" in reading:
            others = [overlay for overlay in site._overlays if overlay[0] != "built"]
            site._overlays = [*others, ("built", plan_file("built", reading.pop("built")))]
        site._settings = self._settings + settings_of("read", reading, {})
        site._recipe = _native.Recipe(site._base, site._overlays, site._settings)
        return site

    def _finished(self, method: str, root: Any, reading: Mapping[str, Any]) -> Site:
        """Reads it now, so that errors and warnings come where it is made."""
        site = self._with(known(f"Site.{method}", "read", reading))
        site._roots = [] if root is None else roots_of(root, site._labels)
        for name in site._roots if isinstance(site._base, _native.Listing) else []:
            if name not in site._labels and "," not in name:
                raise bad_option("root", root, f"the site has no point {name}, so check its spelling")
        wait(site._recipe.read())
        return site
