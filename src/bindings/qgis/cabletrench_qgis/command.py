"""Finding the program, and running it while QGIS shows its progress."""

from __future__ import annotations

import importlib.util
import json
import math
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

SETTING = "CABLETRENCH_PROGRAM"
HOW_TO_GET_IT = (
    "In the folder of its source, run `pip install .` or `cargo install --path .`; both need Rust, from rustup.rs. "
    "If it is installed, give its path under Settings > Options > Processing > Providers > cabletrench."
)
INTERRUPTED = 130


def program() -> list[str]:
    """The words that start it."""
    if chosen := ProcessingConfig.getSetting(SETTING):
        if found := shutil.which(chosen):
            return [found]
        raise QgsProcessingException(f"There is no program at {chosen}. {HOW_TO_GET_IT}")
    # A program that the desktop starts does not have the shell's PATH.
    folders = [os.environ.get("PATH", ""), str(Path.home() / ".cargo/bin"), str(Path.home() / ".local/bin")]
    if found := shutil.which("cabletrench", path=os.pathsep.join(folders)):
        return [found]
    # Within QGIS, `sys.executable` may be QGIS itself.
    own = os.pathsep.join([sys.exec_prefix, os.path.join(sys.exec_prefix, "bin")])
    python = shutil.which("python3", path=own) or shutil.which("python", path=own)
    if python and importlib.util.find_spec("cabletrench"):
        return [python, "-m", "cabletrench"]
    raise QgsProcessingException(f"The program cabletrench was not found. {HOW_TO_GET_IT}")


def run(words: list[str], folder: Path, feedback: QgsProcessingFeedback) -> dict[str, Any] | None:
    """Its JSON. Cancelling keeps the best layout so far, and gives None if there is none."""
    lines: queue.Queue[str | None] = queue.Queue()
    errors: list[str] = []
    with tempfile.TemporaryFile() as printed:
        with subprocess.Popen(
            [*words, "--json"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process:
            threading.Thread(target=_read, args=(process.stderr, lines), daemon=True).start()
            _follow(process, lines, errors, feedback)
        printed.seek(0)
        text = printed.read()
    if process.returncode in (0, INTERRUPTED) and text:
        return dict(json.loads(text))
    if feedback.isCanceled():
        return None
    raise QgsProcessingException("\n".join(errors) or f"cabletrench ended with the status {process.returncode}")


def _read(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    for line in stream:
        lines.put(line.rstrip())
    lines.put(None)


def _follow(
    process: subprocess.Popen[str], lines: queue.Queue[str | None], errors: list[str], feedback: QgsProcessingFeedback
) -> None:
    has_asked_to_stop = False
    while True:
        if feedback.isCanceled() and not has_asked_to_stop:
            has_asked_to_stop = True
            # Windows can only end it.
            process.send_signal(signal.SIGTERM)
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            return
        kind, _, rest = line.partition(": ")
        if errors or kind in ("error", "rejected"):
            errors.append(line)
        elif kind == "warning":
            feedback.pushWarning(rest)
        else:
            feedback.pushInfo(line)
            _show_progress(line, feedback)


def _show_progress(line: str, feedback: QgsProcessingFeedback) -> None:
    """No one knows how long a proof will take, so the bar moves by a sixth for each tenth that is left of the gap."""
    if found := re.search(r"(?:gap|within) +([\d.]+)%", line):
        gap = max(float(found[1]) / 100, 1e-6)
        feedback.setProgress(max(0.0, min(99.0, -100 * math.log10(gap) / 6)))
