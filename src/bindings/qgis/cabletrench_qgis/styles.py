"""How the layers of a result look, in the colours of the reports."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

Style = Callable[[QgsVectorLayer], None]
MOST_CLASSES = 8
LEFT_OUT = "#c4c9d1"


def _ramp(share: float) -> str:
    middle = [QgsGradientStop(0.5, QColor("#cd375a"))]
    return str(QgsGradientColorRamp(QColor("#f0a51e"), QColor("#2d1982"), False, middle).color(share).name())


def _line(colour: str) -> Any:
    return QgsLineSymbol.createSimple({"color": colour, "width": "0.5", "capstyle": "round"})


def _dot(colour: str, size: float = 1.8) -> Any:
    return QgsMarkerSymbol.createSimple({"color": colour, "size": str(size), "outline_color": "#ffffff"})


def _values(layer: QgsVectorLayer, field: str) -> list[float]:
    place = layer.fields().indexOf(field)
    return sorted(value for value in layer.uniqueValues(place) if isinstance(value, (int, float))) if place >= 0 else []


def trenches(layer: QgsVectorLayer) -> None:
    """As wide as the root of what they carry, and coloured by size."""
    sizes = [size for size in _values(layer, "size") if size > 0]
    carried = "load" if _values(layer, "load") else "cables"
    width = QgsProperty.fromExpression(f'0.25 + 1.5 * sqrt("{carried}" / {max([1.0, *_values(layer, carried)]):.3f})')
    kinds = [
        (f"{size:.15g}", _ramp(place / max(1, len(sizes) - 1)), f"size {size:.15g}") for place, size in enumerate(sizes)
    ]
    kinds = [
        *(kinds or [("new", "#c2571a", "new")]),
        ("existing", "#3d8b5a", "existing"),
        ("built", "#4b515b", "built"),
    ]
    categories = []
    for value, colour, label in kinds:
        symbol = _line(colour)
        symbol.setDataDefinedWidth(width)
        categories.append(QgsRendererCategory(value, symbol, label))
    new = 'to_string("size")' if sizes else "'new'"
    kind = f"CASE WHEN \"role\" = 'built' THEN 'built' WHEN \"existing\" THEN 'existing' ELSE {new} END"
    layer.setRenderer(QgsCategorizedSymbolRenderer(kind, categories))


def points(layer: QgsVectorLayer) -> None:
    kinds = {
        "root": _dot("#b3122b", 3.5),
        "unused root": _dot("#e8aab2", 3.5),
        "terminal": _dot("#1d4e89"),
        "left out": _dot(LEFT_OUT),
        "junction": _dot("#7b8089", 0.8),
    }
    kind = "CASE WHEN \"used\" THEN \"role\" WHEN \"role\" = 'root' THEN 'unused root' ELSE 'left out' END"
    layer.setRenderer(QgsCategorizedSymbolRenderer(kind, [QgsRendererCategory(*own, own[0]) for own in kinds.items()]))


def steps(layer: QgsVectorLayer) -> None:
    """From light to dark, by the step of a rollout."""
    symbol = _dot if layer.geometryType() == QgsWkbTypes.PointGeometry else _line
    count = int(max([0, *_values(layer, "step")])) + 1
    each = -(-count // MOST_CLASSES)
    ranges = [QgsRendererRange(-1, -1, symbol(LEFT_OUT), "never")]
    for first in range(0, count, each):
        last = min(first + each, count) - 1
        label = f"step {first}" if first == last else f"steps {first} to {last}"
        ranges.append(QgsRendererRange(first, last, symbol(_ramp(first / max(1, count - 1))), label))
    layer.setRenderer(QgsGraduatedSymbolRenderer('coalesce("step", -1)', ranges))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self.style = style

    def postProcessLayer(self, layer: QgsVectorLayer, context: Any, feedback: Any) -> None:
        self.style(layer)
        layer.triggerRepaint()


# QGIS owns these, but does not keep their Python halves alive.
_stylers: list[_Styler] = []


def apply_when_loaded(style: Style, destination: str, context: QgsProcessingContext) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _stylers.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_stylers[-1])
