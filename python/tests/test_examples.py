"""The examples, the manual's code and a notebook."""

import doctest
import re
import runpy
from pathlib import Path

import nbclient
import nbformat
import pytest
from common import ROOT, command

import cachewave as cw

EXAMPLES = ROOT / "python/examples"


def test_the_policy_lies_between_lru_and_belady():
    ratios = runpy.run_path(EXAMPLES / "eviction.py")["results"].table()["hit_ratio"].tolist()
    assert ratios == sorted(ratios) and len(set(ratios)) == 4


def test_the_study_draws_its_plot():
    assert "betweenness" in command(script=[EXAMPLES / "graph.py"], check=True).stdout
    assert Path("graph.png").read_bytes().startswith(b"\x89PNG")


def test_the_agent_beats_random_placement_on_seeds_that_it_has_not_seen():
    printed = command(script=[EXAMPLES / "agent.py"], check=True).stdout
    agent, random = (float(re.search(rf"{who}: (.*)", printed)[1]) for who in ["agent", "random"])
    # Ten contents of 200, drawn at random, get a twentieth of the requests.
    assert random == pytest.approx(0.05, abs=0.02) and agent > 5 * random


def test_the_packages_docstring_holds():
    assert doctest.testmod(cw) == (0, 3)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_code_runs_as_a_notebook(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    cells = [nbformat.v4.new_code_cell(block) for block in blocks if "cw.main(" not in block]
    notebook = nbclient.NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert any("<table" in page and "hit_ratio" in page and "<img" in page for page in pages)
    assert all("ScenarioWarning" in output["text"] for output in outputs if output.get("name") == "stderr")
