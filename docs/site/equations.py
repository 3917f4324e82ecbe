"""Equations become MathML while the site is built, so it needs no script and no network."""

import itertools
import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

#: In running text, the pages write an index as in κ_γ or x_ρ.
_INDEX = re.compile(r"(?<=\b[^\W\d_])_([^\W\d_]{1,2})\b")


def write(html: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext().strip(), display="block" if is_block else "inline")
    if "\\" in mathml:  # the converter passes on what it does not know
        logging.getLogger(__name__).warning("Unknown LaTeX in %s", node.astext(), location=node)
    html.body.append(mathml)
    raise nodes.SkipNode


def lower_indices(app: Sphinx, page: nodes.document) -> None:
    for text in list(page.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.strong | nodes.emphasis):
            kinds = itertools.cycle([nodes.Text, lambda index: nodes.subscript(text=index)])
            text.parent.replace(text, [next(kinds)(part) for part in _INDEX.split(str(text))])


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", lower_indices)
    app.add_html_math_renderer("mathml", (write, None), (write, None))
