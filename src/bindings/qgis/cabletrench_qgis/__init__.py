"""cabletrench in the Processing toolbox of QGIS."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
