"""A planner's studies: whom to connect first, and what differs between two plans."""

from __future__ import annotations

from typing import Any, Optional

from . import _native
from ._errors import InputError
from ._reports import Field, Rendered
from ._result import Result
from ._site import Site
from ._values import optional


class _Mapped(Rendered):
    """One that has a layer, unless its points have no positions."""

    _TEXTS: tuple[str, ...]

    def _repr_html_(self) -> str:
        return self._page()

    def __getstate__(self) -> dict[str, Any]:
        try:
            self.render("geojson")
            self._FORMATS = (*self._TEXTS, "geojson")
        except InputError:
            self._FORMATS = self._TEXTS
        return super().__getstate__()


class Rollout(_Mapped):
    """The curve of cost against terminals connected. It can be written as .json, .html, .csv, .geojson, .gpkg or .txt."""

    _TEXTS = ("txt", "json", "html", "csv")

    steps = Field[list[dict[str, Any]]]("By rising `cost`, each with `connected`, `marginal_cost` and who is `added`.")
    choice = Field[Optional[dict[str, Any]]]("The `step` for the budget or coverage, with its `bound` and `gap`.")
    tolerance = Field[float]("The most that any plan can cost less than the line through the steps: 0.01 is 1%.")
    terminals = Field[int]("How many the site has.")
    complete = Field[bool]("Whether every solve was made and proven.")
    solves = Field[int]("How many solves it took.")

    def __init__(self, site: Site, product: _native.Product) -> None:
        super().__init__(product, site._recipe.paths())
        self._plan = next((Result(site, part) for part in product.parts()), None)

    @property
    def plan(self) -> Result | None:
        """The plan that was picked for a `budget` or a `coverage`."""
        return self._plan

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each step."""
        return optional("pandas").DataFrame(self.steps)

    def __repr__(self) -> str:
        return f"<Rollout of {len(self.steps)} steps{'' if self.complete else ', incomplete'}>"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"plan": self._plan}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._plan = state["plan"]


class Comparison(_Mapped):
    """What two plans share and what differs. It can be written as .json, .html, .svg, .geojson or .txt."""

    _TEXTS = ("txt", "json", "html", "svg")

    cost_difference = Field[Optional[float]]("The second's cost less the first's, if both state one.")
    shared_length = Field[float]("The length of trench that both have.")
    shared_terminals = Field[int]("The number of terminals that both connect.")
    first = Field[dict[str, Any]]("Its `cost` and `costs`, and its `own_length` and `own_terminals`.")
    second = Field[dict[str, Any]]("Likewise.")

    def __repr__(self) -> str:
        own = [len(plan["own_terminals"]) for plan in (self.first, self.second)]
        return f"<Comparison: {self.shared_terminals} terminals in both, {own[0]} and {own[1]} in one>"
