"""Studies over prices."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Generic, Optional, TypeVar, overload

from . import _native
from ._reports import Field, Rendered
from ._result import Result
from ._site import Site
from ._values import optional

_Part = TypeVar("_Part", bound=Result)
_SUMMARY = ("status", "cost", "lower_bound", "gap", "cable_length", "trench_length", "soft_crossings")


class SweepScenario(Result):
    """The result at one pair of prices and one soft cost. A comparison is None where its method does not apply."""

    zones = Field[Optional[dict[str, Any]]]("How Girard's method of zones fares.")
    best_prim = Field[Optional[dict[str, Any]]]("How BEST_PRIM fares.")
    mfgctp_relaxation = Field[Optional[dict[str, Any]]]("The single-commodity relaxation.")


class FrontierLayout(Result):
    """One layout of a frontier, at the prices where it was found."""

    ratio_from = Field[float]("The least ratio of trench price to cable price at which it is optimal.")
    ratio_to = Field[float]("The greatest, which may be infinite.", may_be_infinite=True)
    regret = Field[float]("The most that it costs above the optimum in the range: 0.01 is 1%.", may_be_infinite=True)


class Study(Rendered, Generic[_Part]):
    """A sequence of results."""

    _FORMATS = ("txt", "json", "html", "csv")
    _PART: type[_Part]
    _LIST: str
    _COLUMNS: tuple[str, ...]

    complete = Field[bool]("Whether no limit cut it short.")

    def __init__(self, site: Site, product: _native.Product) -> None:
        super().__init__(product, site._recipe.paths())
        self._parts = [self._PART(site, part) for part in product.parts()]
        for part, fields in zip(self._parts, self[self._LIST]):
            part._fields = fields

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each result."""
        rows = [[getattr(part, column) for column in self._COLUMNS] for part in self]
        return optional("pandas").DataFrame(rows, columns=self._COLUMNS)

    @overload
    def __getitem__(self, key: int) -> _Part: ...
    @overload
    def __getitem__(self, key: slice) -> list[_Part]: ...
    @overload
    def __getitem__(self, key: str) -> Any: ...
    def __getitem__(self, key: int | slice | str) -> Any:
        return self._json()[key] if isinstance(key, str) else self._parts[key]

    def __iter__(self) -> Iterator[_Part]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} {self._LIST}{'' if self.complete else ', incomplete'}>"

    def _repr_html_(self) -> str:
        return self._page()

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"parts": self._parts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._parts = state["parts"]


class Sweep(Study[SweepScenario]):
    """A result for each scenario, by soft cost and then by prices. It can be written as .json, .html, .csv or .txt."""

    _PART, _LIST = SweepScenario, "scenarios"
    _COLUMNS = ("cable_cost", "trench_cost", "soft_cost", *_SUMMARY)

    costs = Field[list[list[float]]]("`costs[a][d]` is the layout of scenario `d`, priced as in scenario `a`.")
    recommendations = Field[list[dict[str, Any]]]("For each soft cost, the scenario of least average cost.")

    @property
    def scenarios(self) -> list[SweepScenario]:
        """Its results, as a list."""
        return list(self)


class Frontier(Study[FrontierLayout]):
    """Each layout that is optimal at some ratio, by rising ratio. It can be written as .json, .html, .csv or .txt."""

    _PART, _LIST = FrontierLayout, "layouts"
    _COLUMNS = ("ratio_from", "ratio_to", "regret", "status", "cable_length", "trench_length", "soft_crossings")

    least_regret = Field[Optional[int]]("The place of the layout whose regret is least.")
    key_layouts = Field[list[dict[str, Any]]]("The few layouts of which one is within 1% at every ratio.")
    solves = Field[int]("How many solves it took.")

    @property
    def layouts(self) -> list[FrontierLayout]:
        """Its results, as a list."""
        return list(self)
