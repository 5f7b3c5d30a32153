"""What all results share, and the two that have no layout: verdicts and traces."""

from __future__ import annotations

import html
import json
import math
from typing import Any, Generic, Literal, TypeVar, overload

from . import _frames, _native
from ._errors import bad_option
from ._jobs import wait
from ._keywords import Path
from ._site import PICKLE_VERSION, check_version
from ._spelling import spelled
from ._values import path_of

_Value = TypeVar("_Value")


class Field(Generic[_Value]):
    """An attribute that is a field of the JSON object. JSON has no infinity, and gives it as null."""

    def __init__(self, meaning: str, may_be_infinite: bool = False) -> None:
        self.__doc__ = meaning
        self._null = math.inf if may_be_infinite else None

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, report: None, owner: type) -> Field[_Value]: ...
    @overload
    def __get__(self, report: JsonReport, owner: type) -> _Value: ...
    def __get__(self, report: JsonReport | None, owner: type) -> Any:
        if report is None:
            return self
        value = report[self._name]
        return self._null if value is None else value

    def __set__(self, report: JsonReport, value: _Value) -> None:
        raise AttributeError(f"{self._name} cannot be changed")


class Report:
    """Something that can be written in several formats."""

    def _product(self) -> _native.Product:
        raise NotImplementedError

    def render(self, format: str) -> str:
        """As text, in the format that a file would have for this extension, such as "html" or "json"."""
        return str(wait(self._product().render(format)))

    def write(self, *paths: Path) -> None:
        """Writes each file, whole or not at all, in the format that its extension names. No input is replaced."""
        for path in paths:
            self._write(path_of("path", path))

    def _write(self, path: str) -> None:
        wait(self._product().write(path))

    def __str__(self) -> str:
        return spelled(wait(self._product().message())).rstrip("\n")

    def _page(self) -> str:
        """The HTML page for a notebook, in a frame that keeps its scripts and styles to itself."""
        page = html.escape(self.render("html"))
        return (
            f'<iframe sandbox="allow-scripts" style="width: 100%; height: 760px; border: 0" srcdoc="{page}"></iframe>'
        )


class JsonReport(Report):
    """One whose attributes are the fields of its JSON."""

    format_version = Field[int]("That of its JSON.")
    _fields: dict[str, Any] | None = None

    def _json(self) -> dict[str, Any]:
        if self._fields is None:
            self._fields = json.loads(self.render("json"))
        return self._fields

    def __getitem__(self, field: str) -> Any:
        return self._json()[field]

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return dict(json.loads(json.dumps(self._json())))


class Rendered(JsonReport):
    """One that is pickled as its texts, since making it again would take a search or a check."""

    _FORMATS: tuple[str, ...]

    def __init__(self, product: _native.Product, inputs: list[str]) -> None:
        self._native: _native.Product | None = product
        self._inputs = inputs
        self._texts: dict[str, str] = {}

    def render(self, format: str) -> str:
        """As text, in the format that a file would have for this extension, such as "json"."""
        if self._native is not None:
            return str(wait(self._native.render(format)))
        if format.lstrip(".").lower() not in self._texts:
            raise bad_option("format", format, f"use one of {', '.join(self._texts)}")
        return self._texts[format.lstrip(".").lower()]

    def _write(self, path: str) -> None:
        if self._native is not None:
            wait(self._native.write(path))
        else:
            wait(_native.write_rendered(path, list(self._texts.items()), self._inputs))

    def __str__(self) -> str:
        return self._summary if self._native is None else spelled(wait(self._native.message())).rstrip("\n")

    def __getstate__(self) -> dict[str, Any]:
        texts = {format: self.render(format) for format in self._FORMATS}
        return {"version": PICKLE_VERSION, "texts": texts, "inputs": self._inputs, "summary": str(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state)
        self._native, self._texts, self._inputs = None, state["texts"], state["inputs"]
        self._summary: str = state.get("summary", self._texts["txt"].rstrip("\n"))


class Verdict(Rendered):
    """What a proof shows. It can be written as .txt or .json."""

    _FORMATS = ("txt", "json")

    status = Field[Literal["optimal", "bound", "infeasible"]]("What is proven.")
    exact = Field[bool]("Whether no layout is cheaper by any amount at all.")
    cost = Field[float]("The cost of its layout; infinite if there is none.", may_be_infinite=True)
    lower_bound = Field[float]("No layout costs less.", may_be_infinite=True)
    gap = Field[float]("`(cost - lower_bound) / cost`.")
    options = Field[dict[str, Any]]("The prices and other options that it is proven for.")
    steps = Field[int]("The number of lines checked.")
    obstacles = Field[list[str]]("The files of obstacles that it is proven for.")
    streets = Field[list[str]]("The files of streets.")
    roots = Field[list[str]]("The files of roots.")
    built = Field[list[str]]("The file of the built plan, if it has one.")
    edges_in_file = Field[dict[str, int]]("How many edges the site itself has `required`, `forbidden` and `existing`.")
    columns = Field[dict[str, str]]("The header or property that gave each field.")
    unused_columns = Field[list[str]]("The headers and properties that gave none.")

    def __getitem__(self, field: str) -> Any:
        # An earlier release pickled none.
        return self._json().get(field, []) if field == "built" else super().__getitem__(field)

    @property
    def optimal(self) -> bool:
        """Whether `cost - lower_bound <= 1e-9 * cost`."""
        return self.status == "optimal"

    @property
    def infeasible(self) -> bool:
        """Whether it proves that no layout meets the limits."""
        return self.status == "infeasible"

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: cost {self.cost:.10g}, lower bound {self.lower_bound:.10g}>"


class Trace(Report):
    """A recorded search. A notebook shows the viewer, and `print` tells it. It can be written as .html, .dot, .vbc or .txt."""

    def __init__(self, file: Any) -> None:
        """Reads what `solve(…, trace=FILE)` wrote, from a path, an open file or its bytes."""
        self._file = _frames.file_of("trace", file, "trace")
        self._native: _native.Product = wait(self._file.read_trace())

    def _product(self) -> _native.Product:
        return self._native

    def __repr__(self) -> str:
        return f"<Trace from {self._file.name()}>"

    def _repr_html_(self) -> str:
        return self._page()

    def __getstate__(self) -> dict[str, Any]:
        return {"version": PICKLE_VERSION, "file": self._file.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state)
        self._file = _native.File.restored(state["file"])
        self._native = wait(self._file.read_trace(), is_quiet=True)
