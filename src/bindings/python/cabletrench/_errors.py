"""The exceptions, and the one warning."""

from __future__ import annotations

import sys
import warnings

from ._spelling import Message, keyword_of, spelled, with_rows


class Error(Exception):
    """Any failure of cabletrench. Its message is `file: place: reason`, and names the remedy."""

    file: str | None = None
    """The file at fault."""
    place: str | None = None
    """Where in it the fault lies, such as `line 4`."""
    option: str | None = None
    """The keyword that is at fault or would mend the fault."""
    reason: str
    """What is wrong, without the file and the place."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.reason = message


class InputError(Error, ValueError):
    """A file, number or option is malformed."""


class FileError(InputError, OSError):
    """A file could not be read or written."""


class InfeasibleError(Error):
    """The input is well formed, but no layout satisfies it. The message says why."""

    has_proof: bool = False
    """Whether a search proved it. A certificate that was asked for has then been written."""


class RejectedError(Error):
    """A proof or a given layout does not hold."""


class StoppedError(Error):
    """A limit or a cancellation came before there was any layout."""


class InternalError(Error):
    """The solver caught a fault of its own, and claims nothing."""


class InputWarning(UserWarning):
    """Part of the input is doubtful, or was not used."""


_KINDS: dict[str, type[Error]] = {
    "Input": InputError,
    "Io": FileError,
    "Infeasible": InfeasibleError,
    "Rejected": RejectedError,
    "Stopped": StoppedError,
}


def native_error(
    kind: str, file: str | None, where: Message | None, why: Message, option: str | None, has_proof: bool
) -> Error:
    named = f"{file}: " if file else ""
    place = with_rows(named + spelled(where)).removeprefix(named) if where else None
    reason = spelled(why)
    error = _KINDS.get(kind, InternalError)(named + (f"{place}: " if place else "") + reason)
    error.file, error.place, error.reason = file, place, reason
    error.option = keyword_of(option) if option else None
    if isinstance(error, InfeasibleError):
        error.has_proof = has_proof
    return error


def bad_option(keyword: str, value: object, remedy: str) -> InputError:
    shown = repr(value)
    error = InputError(f"{keyword} is {shown if len(shown) < 60 else shown[:60] + '…'}; {remedy}")
    error.option = keyword
    return error


def warn(message: str) -> None:
    """The warning points at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
