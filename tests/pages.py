"""Follow a page of the manual as a reader would.

`python tests/pages.py docs/tutorials/PAGE.md` also replaces the page's plots by those that it drew.
"""

import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

_BLOCK = re.compile(r"(?:as `([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(page):
    """Run the blocks in the present folder, and return the names that they define.

    A block after "as `name`:" is saved to that file. Commands are run only in tutorials.
    """
    names = {}
    for file, language, text in _BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh" and page.parent.name == "tutorials":
            for line in text.splitlines():
                subprocess.run([sys.executable, "-m", *shlex.split(line)], check=True)
    return names


def plots(page):
    """The images that a page shows."""
    return [
        page.parent / path for path in re.findall(r"!\[.*?\]\((.*?)\)", page.read_text("utf-8"))
    ]


def shrink(source, target):
    """To the page's width and a palette, which leaves about 40 kB."""
    plot = Image.open(source).convert("RGB")
    plot.thumbnail((1100, 1100), Image.Resampling.LANCZOS)
    plot = plot.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    plot.save(target, optimize=True)


if __name__ == "__main__":
    tutorial = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        follow(tutorial)
        for shown in plots(tutorial):
            shrink(shown.name, shown)
