"""The API reference: docs/api.md, followed by the docstring of every public name."""

import builtins
import inspect
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, GoogleDocstring

import dolfincsf


def add_docstrings(app: Sphinx, page: str, source: list[str]) -> None:
    if page != "docs/api":
        return
    sections: dict[str, list[str]] = {"Functions": [], "Classes": []}
    for name in dolfincsf.__all__:
        found = getattr(dolfincsf, name)
        if inspect.ismodule(found):
            sections[f"`{name}`"] = [f".. automodule:: dolfincsf.{name}\n   :members:"]
        elif inspect.isclass(found):
            sections["Classes"].append(f".. autoclass:: dolfincsf.{name}\n   :members:")
            if found.__base__.__module__.startswith("dolfincsf"):
                sections["Classes"][-1] += "\n   :inherited-members:"
        else:
            sections["Functions"].append(f".. autofunction:: dolfincsf.{name}")
    for title, directives in sections.items():
        source[0] += f"\n## {title}\n\n```{{eval-rst}}\n" + "\n\n".join(directives) + "\n```\n"


def convert(app: Sphinx, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """From Google's style. Napoleon's own hook would take an attribute's first words for a type."""
    escaped = [line.replace("|", r"\|") for line in lines]  # |p| is no substitution
    lines[:] = GoogleDocstring(escaped, Config(napoleon_use_param=False)).lines()


def hide_fields(
    app: Sphinx, what: str, name: str, obj: Any, options: Any, signature: Any, returns: Any
) -> tuple[str, None] | None:
    """Users get these from a run, and never make them."""
    return ("", None) if obj in (dolfincsf.Solution, dolfincsf.State, dolfincsf.Status) else None


def resolve(app: Sphinx, env: Any, node: nodes.Element, text: nodes.Element) -> Any:
    """A module's docstrings name top-level classes without a prefix, and Python's own errors."""
    target = node["reftarget"]
    if hasattr(builtins, target):
        return text
    return env.domains["py"].resolve_xref(
        env, node["refdoc"], app.builder, node["reftype"], f"dolfincsf.{target}", node, text
    )


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_docstrings)
    app.connect("autodoc-process-docstring", convert)
    app.connect("autodoc-process-signature", hide_fields)
    app.connect("missing-reference", resolve)
