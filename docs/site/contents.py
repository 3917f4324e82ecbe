"""The site's menu is the README's table of pages, so that there is only one list to keep."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """A row's first cell names its group. Pages that the table lacks come last."""
    if page != app.config.root_doc:
        return
    groups: dict[str, list[str]] = {}
    table = source[0].partition("\n## Manual\n")[2]
    for caption, cells in re.findall(r"^\| *(.*?) *\|(.*)", table, re.MULTILINE):
        if pages := re.findall(r"\]\((docs/[^)#]*)\.md\)", cells):
            groups.setdefault(caption or next(reversed(groups)), []).extend(pages)
    if others := app.env.found_docs.difference([page], *groups.values()):
        groups["More"] = sorted(others)
    for caption, pages in groups.items():
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages])
        source[0] += "\n```\n"


def add_index(app: Sphinx, error: Exception | None) -> None:
    """Web servers look for index.html."""
    if error is None and app.builder.format == "html":
        shutil.copy(Path(app.outdir, f"{app.config.root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_menu)
    app.connect("build-finished", add_index)
