"""Sphinx's settings for `make site`. It reads the whole checkout, so links work as they are."""

import sys
from pathlib import Path

from dolfincsf import __version__

sys.path.append(str(Path(__file__).parent))

project, release, copyright = "dolfincsf", __version__, "The dolfincsf developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "contents", "equations", "reference"]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/tutorials/*.md"]
exclude_patterns = [".*", "build", "results"]  # not even searched
nitpicky = True

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = myst_dmath_allow_space = False
myst_heading_anchors = 4

autodoc_member_order = "bysource"
autodoc_typehints = "none"
default_role = "literal"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["manual.css"]
html_copy_source = False
