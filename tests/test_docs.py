"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pages
import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/solving.md",
        "docs/anisotropies.md",
        "docs/regions.md",
        "docs/networks.md",
        "docs/analysis.md",
        "docs/plots.md",
    ],
)
def test_the_examples_run_and_their_assertions_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert pages.follow(ROOT / page)["solution"].status in ("finished", "extinct", "steady")


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/tutorials/*.md")), ids=lambda p: p.name)
def test_a_tutorial_runs_and_draws_the_plots_that_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pages.follow(page)
    assert pages.plots(page)
    for shown in pages.plots(page):
        assert (tmp_path / shown.name).is_file()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/**/*.md")], ids=lambda p: p.name
)
def test_links_lead_to_a_file_and_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
