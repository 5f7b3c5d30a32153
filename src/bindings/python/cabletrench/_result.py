"""The result of a solve, and its way back to frames and graphs."""

from __future__ import annotations

import html
import json
from collections.abc import Hashable
from typing import Any, Literal, Optional, TypedDict

from . import _native
from ._errors import InputError, bad_option
from ._jobs import wait
from ._reports import Field, JsonReport, Trace
from ._site import PICKLE_VERSION, Site, check_version
from ._values import optional

_TOTALS = ("status", "cost", "lower_bound", "gap")
Status = Literal[
    "optimal",
    "feasible",
    "time_limit",
    "node_limit",
    "gap_limit",
    "memory_limit",
    "size_limit",
    "precision_limit",
    "interrupted",
]
Trench = TypedDict(
    "Trench",
    {
        "from": str,
        "to": str,
        "cables": int,
        "load": float,
        "length": float,
        "cable_length": float,
        "soft_crossings": int,
        "existing": bool,
        "size": Optional[float],
        "trench_factor": float,
        "kind": str,
        "built": bool,
        "route": list[list[float]],
        "crosses": str,
    },
    total=False,
)
Trench.__doc__ = """One trench. `from` is the end nearer the root.

Only one along streets has a `trench_factor`, a `kind` and, with clear drops, what it `crosses`.
It has a `load` if terminals have, a `route` if its ends have positions, and `built` if it is one of a built plan.
"""


class Result(JsonReport):
    """A layout, and a bound that no layout beats. Its attributes are the fields of the JSON result.

    It can be written as .json, .svg, .html, .geojson, .gpkg, .kml, .dxf, .yaml, .csv, cables.csv, quantities.csv,
    .xlsx or .txt. A notebook shows its map, and `print` its summary. Its pickle holds its site, and needs no file.
    """

    status = Field[Status]("Why the solve ended. Only `optimal` is proven, to within 1e-9 of the cost.")
    cost = Field[float]("The total cost of the layout.")
    lower_bound = Field[float]("No layout costs less.")
    gap = Field[float]("`(cost - lower_bound) / cost`.")
    trenches = Field[list[Trench]]("Each comes after the one that leads to it. Names are text, as in files.")
    roots = Field[list[str]]("The roots in use.")
    junctions = Field[list[dict[str, Any]]]("The junctions in use, with `name` and `at`.")
    points = Field[list[dict[str, Any]]]("The terminals and roots in use, with `name`, `role`, `at` and `cables`.")
    crs = Field[str]("What positions are in: `plane`, or `EPSG:N`.")
    connected = Field[int]("The number of terminals that are connected.")
    left_out = Field[list[str]]("The others, each of which has a revenue.")
    revenue = Field[float]("That of the terminals which are connected.")
    profit = Field[float]("`revenue`, less all that is built.")
    costs = Field[dict[str, float]]("`cable`, `trench`, `opening`, `lost_revenue` and any `size`: the parts of `cost`.")
    cable_length = Field[float]("The length of all cables.")
    load_length = Field[float]("What the cable price is paid on: each load times its path, or else `cable_length`.")
    trench_length = Field[float]("The length to dig, without existing trenches and soft costs.")
    weighted_length = Field[float]("The same, with each trench times its street's factor and its size's.")
    crossing_length = Field[float]("The length charged for soft crossings.")
    soft_crossings = Field[int]("The number of soft crossings.")
    cable_cost = Field[float]("The cable price, as given.")
    trench_cost = Field[float]("The trench price, as given.")
    soft_cost = Field[float]("The soft cost, as given.")
    drop_cost = Field[Optional[float]]("The drop price, if one was given.")
    drops = Field[Optional[str]]("Along streets, the rule for drops: `clear` or `nearest`.")
    clearance = Field[float]("How far each trench keeps from the terminals and roots that it does not end at.")
    nearest_pass = Field[Optional[dict[str, Any]]]("In open ground, the least such `distance`, `trench` and `point`.")
    warnings = Field[list[str]]("What was doubtful or left out, in reading the site and in making its graph.")
    sizes = Field[list[dict[str, Any]]](
        "For each size: its `factor` and `price`, the `length` to order and its `cost`."
    )
    limits = Field[list[dict[str, Any]]]("For each `limit`: what is `used` and `allowed`, and whether it `binds`.")
    overlaps = Field[list[dict[str, Any]]]("Pairs of `trenches` that run together, with the shared `length`.")
    crossings = Field[list[dict[str, Any]]]("Pairs of `trenches` that cross, with the place `at`.")
    overlaps_complete = Field[bool]("False if there were too many overlaps or crossings to list.")
    columns = Field[dict[str, str]]("The header or property that gave each field.")
    unused_columns = Field[list[str]]("The headers and properties that gave none.")
    relaxation = Field[Optional[float]]("The value of the LP relaxation, if only that was asked for.")
    nodes = Field[int]("The search nodes solved.")
    cuts = Field[int]("The flow constraints and connectivity cuts added.")
    seconds = Field[float]("The time taken.")

    def __init__(self, site: Site, product: _native.Product) -> None:
        self._site = site
        # After unpickling it is text, until an output needs the graph again.
        self._native: _native.Product | str = product
        self._trace: Trace | None = None

    def __getitem__(self, field: str) -> Any:
        # A study may want these alone, and the JSON takes a search for overlaps.
        if field in _TOTALS and not isinstance(self._native, str) and (totals := self._native.totals()):
            return totals[_TOTALS.index(field)]
        if field not in self._json():
            # An earlier release pickled it with fewer fields.
            return json.loads(self.render("json"))[field]
        return super().__getitem__(field)

    @property
    def optimal(self) -> bool:
        """Whether the layout is proven optimal."""
        return self.status == "optimal"

    @property
    def site(self) -> Site:
        """The site as it was read, to solve again or to verify on."""
        return self._site

    @property
    def trace(self) -> Trace | None:
        """The search, if `solve` had `trace=True`. `view` opens one that was written to a file."""
        return self._trace

    def routes(self) -> list[list[tuple[float, float]]]:
        """The corners of each of the `trenches`, in the site's coordinates; none if an end has no position."""
        return [[(x, y) for x, y in route] for route in wait(self._product().routes())]

    def to_numpy(self) -> Any:
        """An array with a row (from, to) for each trench. For a site from an array, these are places in it."""
        numpy = optional("numpy")
        ends = [self._label(trench[end]) for trench in self.trenches for end in ("from", "to")]
        if all(isinstance(end, (int, numpy.integer)) for end in ends):
            return numpy.array(ends, dtype="int64").reshape(-1, 2)
        return numpy.fromiter(ends, dtype=object).reshape(-1, 2)

    def to_dataframe(self) -> Any:
        """A pandas table of the `trenches`, with the site's own labels."""
        rows = self._rows()
        return optional("pandas").DataFrame(rows, columns=None if rows else list(Trench.__annotations__)[:-3])

    def to_networkx(self, directed: bool = False) -> Any:
        """The layout as a forest on the site's own labels, `directed` away from the roots if wanted.

        Edges have the fields of a trench. Nodes have `role`, `cables` and, if they have a position, `pos`.
        """
        networkx = optional("networkx")
        graph = (networkx.DiGraph if directed else networkx.Graph)(cost=self.cost, status=self.status)
        for name, role, cables, at in wait(self._product().points()):
            graph.add_node(self._label(name), role=role, cables=cables, **({"pos": tuple(at)} if at else {}))
        for fields in self._rows():
            graph.add_edge(fields.pop("from"), fields.pop("to"), **fields)
        return graph

    def to_geodataframe(self, layer: Literal["trenches", "points"] = "trenches") -> Any:
        """The trenches or the points, in the site's coordinates. Along streets, a row is a stretch between forks."""
        if layer not in ("trenches", "points"):
            raise bad_option("layer", layer, 'use "trenches" or "points"')
        geopandas, collection = optional("geopandas"), json.loads(self.render("geojson"))
        features = [
            own for own in collection["features"] if (own["geometry"]["type"] == "Point") == (layer == "points")
        ]
        for own in features:
            own["properties"] = self._labelled(own["properties"], ("name",) if layer == "points" else ("from", "to"))
        crs = collection["crs"]["properties"]["name"] if "crs" in collection else "EPSG:4326"
        crs = None if crs.startswith("LOCAL_CS") else crs.replace("urn:ogc:def:crs:EPSG::", "EPSG:")
        return geopandas.GeoDataFrame.from_features(features, crs=crs, columns=None if features else ["geometry"])

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The trenches and points as GeoJSON, for the packages that take that."""
        try:
            return dict(json.loads(self.render("geojson")))
        except InputError as error:
            raise _NoPositions(str(error)) from None

    def _rows(self) -> list[dict[str, Any]]:
        """The trenches without their routes."""
        return [self._labelled({key: own for key, own in trench.items() if key != "route"}) for trench in self.trenches]

    def _label(self, name: str) -> Hashable:
        return self._site._labels.get(name, name)

    def _labelled(self, fields: dict[str, Any], keys: tuple[str, ...] = ("from", "to")) -> dict[str, Any]:
        return fields | {key: self._label(fields[key]) for key in keys}

    def _product(self) -> _native.Product:
        stored = self._native
        if not isinstance(stored, str):
            return stored
        product: _native.Product = wait(self._site._recipe.restore(stored), is_quiet=True)
        self._native = product
        return product

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._standing()}>"

    def _standing(self) -> str:
        gap = "" if self.optimal else f", gap {self.gap:.4%}"
        return f"{self.status}: cost {self.cost:.10g}{gap}, {len(self.trenches)} trenches"

    def _repr_svg_(self) -> str:
        return self.render("svg")

    def _repr_html_(self) -> str:
        drawing = self._repr_svg_()
        drawing = drawing[drawing.index("<svg") :].replace("<svg", '<svg style="max-width: 100%; max-height: 640px"', 1)
        return f"<div><p>{html.escape(self._standing())}</p>{drawing}</div>"

    def __getstate__(self) -> dict[str, Any]:
        stored = self._native if isinstance(self._native, str) else wait(self._native.stored())
        fields = json.dumps(self._json())
        return {"version": PICKLE_VERSION, "site": self._site, "json": fields, "stored": stored, "trace": self._trace}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state)
        self._site, self._native, self._trace = state["site"], state["stored"], state["trace"]
        self._fields = json.loads(state["json"])


class _NoPositions(InputError, AttributeError):
    """It is an AttributeError too, as other packages ask with `hasattr`."""
