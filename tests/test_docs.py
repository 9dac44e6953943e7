"""The examples that newcomers meet first must run."""

import doctest
import re

import pytest

from monitor import Monitor
from tests.connectors.test_pandas import wide
from tests.support.data import ROOT


@pytest.mark.parametrize(("page", "start"), [("README.md", "400 "), ("docs/python.md", "1500 ")])
def test_the_examples_find_their_change(page, start, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    wide().to_csv("metrics.csv")
    for example in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(example, {})
    assert f"{start}('level'," in capsys.readouterr().out


def test_the_example_in_the_docstring_of_monitor():
    """A compiled module is left out of the doctests that pytest collects."""
    (example,) = doctest.DocTestFinder(recurse=False).find(Monitor, "Monitor")
    assert doctest.DocTestRunner().run(example) == (0, 4)


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
