"""Run the Python blocks of some pages, and replace the plots that they show by the new ones.

Usage: python docs/site/redraw.py docs/tutorials/*.md
"""

import contextlib
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image

#: Wide enough for the page. With a palette, such a plot takes about 30 kB.
WIDTH = 1100


def redraw(page: Path) -> None:
    text = page.read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
        for shown in re.findall(r"!\[.*?\]\((.*?)\)", text):
            shrink(Path(Path(shown).name), page.parent / shown)


def shrink(source: Path, target: Path) -> None:
    plot = Image.open(source).convert("RGB")
    plot.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
    plot.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        target, optimize=True
    )


if __name__ == "__main__":
    for name in sys.argv[1:]:
        redraw(Path(name).resolve())
