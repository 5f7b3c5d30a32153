"""Keywords, errors and warnings, in Python's own spelling."""

import doctest
import inspect
import re
import shutil
import typing
from pathlib import Path

import cabletrench as ct
import pytest
from cabletrench import _keywords, _settings, _spelling
from common import COURTYARD, DATA, INSTANCES, TOP, TRADEOFF, TRIANGLE, command

OPTION = r"(?<![\w-])--[a-z]"


@pytest.mark.parametrize(
    "name, typed",
    [
        ("solve", _keywords.Solve),
        ("evaluate", _keywords.Evaluate),
        ("verify", _keywords.Scenario),
        ("sweep", _keywords.Sweep),
        ("frontier", _keywords.Frontier),
        ("convert", _keywords.Convert),
    ],
)
def test_each_option_is_a_typed_and_documented_keyword(name, typed):
    listed = re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", command(name, "--help"), re.MULTILINE)
    options = set(map(_spelling.keyword_of, listed)) - {"help", "json", "quiet", "verbose"}
    function, hints = getattr(ct, name), typing.get_type_hints(typed)
    own = set(inspect.signature(function).parameters)
    assert set(hints) | (own & options) == options
    assert all(re.search(rf"\b{option}\b", function.__doc__) for option in options - {"output"})
    assert not re.search(OPTION, function.__doc__)
    for keyword, hint in hints.items():
        words = [word for part in typing.get_args(hint) for word in typing.get_args(part) if isinstance(word, str)]
        assert not words or words == _settings.options_of(name)[keyword].choices


def test_everything_public_has_a_docstring():
    for name in ct.__all__:
        public = getattr(ct, name)
        members = [own for key, own in inspect.getmembers(public, inspect.isroutine) if not key.startswith("_")]
        assert all(own.__doc__ for own in [public, *members]), name


def test_the_examples_of_the_manual_hold():
    Path("instances").symlink_to(INSTANCES)
    examples = 0
    for page in ("README.md", "docs/python.md"):
        names = {}
        for block in re.findall(r"```(?:python|pycon)\n(.*?)```", (TOP / page).read_text(), re.DOTALL):
            if block.startswith(">>>"):
                test = doctest.DocTestParser().get_doctest(block, names, page, page, 0)
                assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
                names = test.globs
            else:
                exec(block, names)  # noqa: S102
            examples += 1
    assert examples >= 4 and doctest.testmod(ct) == (0, 4)


def test_an_unknown_keyword_gets_the_nearest():
    with pytest.raises(TypeError, match="did you mean 'trench_cost'"):
        ct.solve(COURTYARD, trenchcost=3)
    with pytest.raises(TypeError, match="Site.read.*max_edge"):
        ct.Site.read(COURTYARD, max_edge=3)


@pytest.mark.parametrize(
    "keywords, words",
    [
        ({"trench_cost": -1}, "trench_cost"),
        ({"trench_cost": float("nan")}, "trench_cost"),
        ({"trench_cost": "ten"}, 'trench_cost is "ten"; use a number'),
        ({"trench_cost": [1, 2]}, "give one number"),
        ({"trench_cost": True}, "give one number"),
        ({"threads": -1}, "threads.*whole number"),
        ({"max_cables": 0}, "max_cables"),
        ({"max_cables": 2.5}, "max_cables.*whole number"),
        ({"sizes": {}}, "sizes is {}"),
        ({"sizes": [5, 10]}, "write it like {5: 407"),
        ({"method": "magic"}, "use one of auto"),
        ({"no_crossings": "no"}, "True or False"),
        ({"root": "nowhere"}, "nowhere"),
        ({"require": ["hut"]}, "require"),
        ({"snap": 1}, "snap"),
        ({"output": "plan.xyz"}, r"\.json"),
        ({"progress": True}, "give a function"),
        ({"cancel": True}, "threading.Event"),
    ],
)
@pytest.mark.filterwarnings("ignore::cabletrench.InputWarning")
def test_bad_options_are_named(keywords, words):
    with pytest.raises(ct.InputError, match=words) as raised:
        ct.solve(COURTYARD, **keywords)
    assert isinstance(raised.value, ValueError) and not re.search(OPTION, str(raised.value))


def test_an_error_has_its_parts():
    Path("site.csv").write_text("x,y\n0,0\n1,--max-edge\n")
    with pytest.raises(ct.InputError) as raised:
        ct.solve("site.csv")
    assert raised.value.file == "site.csv" and raised.value.place.startswith("line 3")
    assert '"--max-edge"' in raised.value.reason
    with pytest.raises(OSError, match="missing.csv"):
        ct.solve("missing.csv")


def test_a_remedy_can_be_pasted():
    Path("site.csv").write_text("name,Rechts,Hoch\nhut,0,0\nA,3,4\n")
    with pytest.raises(ct.InputError, match=r"column=\{"):
        ct.solve("site.csv")
    Path("site.csv").write_text("name,x,y\nhut,24.946,60.1687\nA,24.9471,60.1692\nB,24.9482,60.1699\n")
    with pytest.raises(ct.InputError, match='crs="lonlat"'):
        ct.solve("site.csv", root="hut")
    assert ct.solve("site.csv", root="hut", crs="lonlat").optimal


def test_a_warning_points_at_the_users_line():
    with pytest.warns(ct.InputWarning, match='"hut" is now a terminal') as warned:
        ct.solve(COURTYARD, root="lab")
    assert warned[0].filename == __file__


def test_an_infeasible_site_says_why():
    with pytest.raises(ct.InfeasibleError, match="30 cables need at least 3 feeders of 10"):
        ct.solve(INSTANCES / "farm-30.csv", max_cables=10, max_feeders=2)
    with pytest.raises(ct.InfeasibleError, match="max_edge"):
        ct.solve(COURTYARD, max_edge=5)


def test_a_wrong_proof_or_layout_is_rejected():
    with pytest.raises(ct.RejectedError):
        ct.verify(TRADEOFF, DATA / "tradeoff-8.v1.proof.jsonl", trench_cost=2)
    site = ct.Site.from_edges(TRIANGLE, root="hut")
    ct.solve(site, certificate="proof.gz")
    with pytest.raises(ct.RejectedError):
        ct.verify(ct.Site.from_edges([*TRIANGLE[:2], ("hut", "B", 5)], root="hut"), "proof.gz")
    with pytest.raises(ct.RejectedError, match="B"):
        ct.evaluate(site, [("hut", "A")])


def test_no_output_replaces_an_input(monkeypatch):
    shutil.copy(TRADEOFF, "site.csv")
    result = ct.solve("site.csv")
    with pytest.raises(ct.InputError, match="input"):
        ct.solve("site.csv", output="site.csv")
    Path("below").mkdir()
    monkeypatch.chdir("below")
    with pytest.raises(ct.InputError, match="input"):
        result.write("../site.csv")
    assert Path("../site.csv").read_bytes() == TRADEOFF.read_bytes()


def test_a_free_crossing_is_warned_of_and_kept_in_the_result():
    with pytest.warns(ct.InputWarning, match="nothing to cross; give soft_cost"):
        result = ct.solve(COURTYARD)
    assert "nothing to cross" in result.warnings[0]
    assert ct.solve(COURTYARD, soft_cost=5).warnings == []
