"""Waiting for the solver, which works on a thread of its own."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from . import _native
from ._errors import native_error, warn
from ._spelling import Message, spelled

_TICK_MILLISECONDS = 20
# After Ctrl-C the solver has this long to hand over its best layout.
_PATIENCE_SECONDS = 0.6
_logger = logging.getLogger("cabletrench")


class Progress(NamedTuple):
    """The state of a running solve. Until there is a layout, `cost` is infinite."""

    cost: float
    lower_bound: float
    gap: float
    nodes: int
    seconds: float


class Switch(Protocol):
    """Such as `threading.Event` and `multiprocessing.Event`."""

    def is_set(self) -> bool: ...


def wait(
    job: _native.Job,
    *,
    progress: Callable[[Progress], object] | None = None,
    cancel: Switch | None = None,
    wrap: Callable[[Any], object] | None = None,
    is_quiet: bool = False,
) -> Any:
    """Runs the job. `wrap` makes its value the user's result, which a KeyboardInterrupt then carries too."""
    try:
        value = _follow(job, progress, cancel, is_quiet)
    except KeyboardInterrupt as interrupt:
        if wrap:
            value = _last_value(job)
            vars(interrupt)["result"] = None if value is None else wrap(value)
        raise
    finally:
        job.abandon()
    return wrap(value) if wrap else value


def _follow(
    job: _native.Job, progress: Callable[[Progress], object] | None, cancel: Switch | None, is_quiet: bool
) -> Any:
    if cancel is not None and cancel.is_set():
        job.cancel()
    job.start(_logger.getEffectiveLevel(), progress is not None)
    while True:
        event, value = job.next(_TICK_MILLISECONDS)
        if event == "done":
            return value
        if event == "failed":
            raise native_error(*value)
        if event == "message" and not is_quiet:
            _tell(*value)
        if event == "progress" and progress is not None and _asks_to_stop(progress, Progress(*value)):
            job.cancel()
        if cancel is not None and cancel.is_set():
            job.cancel()


def _tell(level: int, message: Message) -> None:
    if level >= logging.WARNING:
        warn(spelled(message))
    else:
        _logger.log(level, "%s", spelled(message))


def _asks_to_stop(callback: Callable[[Progress], object], progress: Progress) -> bool:
    try:
        answer = callback(progress)
    except StopIteration:
        return True
    # Only a truth value counts, NumPy's too: `file.write` returns a number, and means nothing by it.
    return type(answer).__name__ in ("bool", "bool_") and bool(answer)


def _last_value(job: _native.Job) -> Any:
    job.cancel()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        event, value = job.next(_TICK_MILLISECONDS)
        if event in ("done", "failed", "over"):
            return value if event == "done" else None
    return None
