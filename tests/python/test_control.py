"""Following, stopping and starting a solve; threads and signals."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import cabletrench as ct
import pytest
from common import COURTYARD, ENDLESS, INSTANCES, LONG_SITE, TRADEOFF, python, random_points, timeless


def test_progress_comes_on_the_callers_thread_and_changes_nothing():
    seen = []
    result = ct.solve(TRADEOFF, textbook=True, progress=lambda now: seen.append((now, threading.get_ident())) or 7)
    assert timeless(result.to_dict()) == timeless(ct.solve(TRADEOFF, textbook=True).to_dict())
    assert len(seen) > 1 and {thread for _, thread in seen} == {threading.get_ident()}
    assert all(now.lower_bound <= 282 <= now.cost for now, _ in seen)


def test_a_callback_stops_the_search_with_a_proof_of_its_bound():
    result = ct.solve(LONG_SITE, **ENDLESS, progress=lambda now: now.nodes > 3)
    assert result.status == "interrupted" and not result.optimal
    assert 0 < result.lower_bound < ct.solve(LONG_SITE).cost <= result.cost
    stopped = ct.solve(LONG_SITE, textbook=True, progress=lambda now: now.lower_bound > 0, certificate="proof.gz")
    verdict = ct.verify(LONG_SITE, "proof.gz")
    assert (verdict.status, verdict.optimal, verdict.cost) == ("bound", False, stopped.cost)


def test_a_callbacks_exception_is_raised_and_no_file_is_touched():
    Path("plan.json").write_text("earlier")
    with pytest.raises(ZeroDivisionError):
        ct.solve(LONG_SITE, **ENDLESS, progress=lambda now: 1 / 0, output="plan.json")
    assert (os.listdir(), Path("plan.json").read_text()) == (["plan.json"], "earlier")


def test_a_callback_may_solve():
    costs = []
    ct.solve(TRADEOFF, progress=lambda now: costs.append(ct.solve(TRADEOFF).cost))
    assert set(costs) == {282}


def test_another_thread_runs_meanwhile_and_cancels():
    """If the solve held the interpreter's lock, it would never end."""
    cancel = threading.Event()
    timer = threading.Timer(0.3, cancel.set)
    timer.start()
    assert ct.solve(LONG_SITE, **ENDLESS, cancel=cancel).status == "interrupted"
    with pytest.raises(ct.StoppedError):
        ct.solve(INSTANCES / "nenufar.geojson", cancel=cancel)


def test_limits_of_the_search():
    assert ct.solve(LONG_SITE, **ENDLESS, time_limit=timedelta(milliseconds=200)).status == "time_limit"
    assert ct.solve(LONG_SITE, **ENDLESS, node_limit=2).status == "node_limit"


def test_threads_share_a_site():
    site, prices = ct.Site.from_points(random_points(1, 60), root=0), range(1, 9)

    def solved(price):
        return timeless(ct.solve(site, trench_cost=price).to_dict())

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solved, prices)) == list(map(solved, prices))


def test_a_result_starts_the_next_solve():
    best = ct.solve(LONG_SITE)
    assert ct.solve(LONG_SITE, **ENDLESS, node_limit=1).cost > best.cost
    best.write("plan.json")
    for start in (best, best.to_dict(), best.trenches, "plan.json", best.to_networkx(), best.to_dataframe()):
        assert ct.solve(LONG_SITE, **ENDLESS, node_limit=1, start=start).cost == best.cost


@pytest.mark.filterwarnings("ignore::cabletrench.InputWarning")
def test_a_result_with_proposed_forks_is_priced_again():
    result = ct.solve(COURTYARD, trench_cost=5, junctions="auto")
    assert result.junctions
    assert ct.evaluate(COURTYARD, result, trench_cost=5, junctions="auto").cost == pytest.approx(result.cost)


def test_ctrl_c_raises_with_the_best_so_far():
    code = f"""
import os, signal, sys, threading
import cabletrench as ct
signal.signal(signal.SIGINT, signal.default_int_handler)
timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
try:
    ct.solve(sys.argv[1], **{ENDLESS}, progress=lambda now: None if timer.ident else timer.start())
except KeyboardInterrupt as interrupt:
    print(interrupt.result is None or interrupt.result.status == "interrupted", ct.solve(sys.argv[2]).cost)
"""
    assert python(code, LONG_SITE, TRADEOFF) == "True 282.0\n"


def test_the_packages_command_answers_ctrl_c_with_its_layout():
    line = [
        sys.executable,
        "-m",
        "cabletrench",
        "-v",
        "solve",
        LONG_SITE,
        "--textbook",
        "--formulation=mfgctp",
        "--json",
    ]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(said for said in process.stderr if "bound" in said)
        process.send_signal(signal.SIGINT)
        printed, _ = process.communicate(timeout=300)
    assert (process.returncode, json.loads(printed)["status"]) == (130, "interrupted")


def test_the_interpreter_may_end_during_a_solve():
    code = f"""
import sys, threading
import cabletrench as ct
began = threading.Event()
threading.Thread(target=lambda: ct.solve(sys.argv[1], **{ENDLESS}, progress=lambda now: began.set()), daemon=True).start()
print(began.wait())
"""
    assert python(code, LONG_SITE) == "True\n"


def test_nothing_is_printed_and_details_are_logged(capfd, caplog):
    ct.solve(COURTYARD, lp="minilp", method="lp")
    assert capfd.readouterr() == ("", "") and not caplog.records
    with caplog.at_level(logging.DEBUG, "cabletrench"):
        ct.solve(COURTYARD)
    assert {record.name for record in caplog.records} == {"cabletrench"}
