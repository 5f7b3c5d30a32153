"""A checker of cabletrench certificates that shares no code with the solver.

It was written from the manual's certificate.md alone, whose symbols it uses, and needs only the standard library.
"""

from .checker import Checker, check
from .table import read_graph
from .values import Invalid

__all__ = ["Checker", "Invalid", "check", "read_graph"]
