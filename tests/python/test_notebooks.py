"""What Jupyter shows, and the manual's notebooks."""

import html
from pathlib import Path
from xml.etree import ElementTree

import cabletrench as ct
import nbclient
import nbformat
import pytest
from common import COURTYARD, INSTANCES, TOP, TRADEOFF


@pytest.mark.parametrize("site", [COURTYARD, TRADEOFF])
def test_a_result_shows_its_map_and_a_trace_the_viewer(site):
    result = ct.solve(site, trace=True)
    assert ElementTree.fromstring(result._repr_html_()).find("{*}svg") is not None
    assert result.trace.render("html") in html.unescape(result.trace._repr_html_())


@pytest.mark.parametrize("name, shown", [("lesson", "<iframe"), ("town", "<svg")])
def test_the_notebooks_run(name, shown):
    Path("docs").mkdir()
    Path("instances").symlink_to(INSTANCES)
    notebook = nbformat.read(TOP / f"docs/{name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd="docs", timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(shown in output.get("data", {}).get("text/html", "") for output in outputs)
