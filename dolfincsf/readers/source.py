"""A user's file, in the forms that the formats look at. Each form is made once, on demand."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dolfincsf.readers.outline import check_count
from dolfincsf.readers.text import read_bytes, read_text


@dataclass(frozen=True)
class Source:
    name: str
    closed: bool  # whether the user asks for a closed curve
    as_region: bool = False  # whether the user asks for an area, so that a mask is to be expected

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which binary formats are known."""
        return read_bytes(self.name, count=16)

    @cached_property
    def text(self) -> str:
        return read_text(self.name)

    @cached_property
    def json(self) -> Any:
        """The document, with every number as a float, or None if the file is not JSON."""
        name, text = self.name, self.text
        starts_as_json = re.match(r'\s*(?:\{\s*"|\[\s*[\[{])', text)
        if not starts_as_json and not name.lower().endswith((".json", ".geojson")):
            return None
        if not text.strip():
            raise ValueError(f"{name} holds no points")
        check_count(text.count("["), "positions", name)
        try:
            # An integer too large for a float then becomes inf, and is refused with the other ones.
            return json.loads(text, parse_int=float)
        except json.JSONDecodeError as error:
            unclosed = any(text.count(left) > text.count(right) for left, right in ("{}", "[]"))
            cut = "; the file seems to be cut short" if unclosed else ""
            raise ValueError(
                f"{name}, line {error.lineno}, column {error.colno}: "
                f"not valid JSON ({error.msg}){cut}"
            ) from None
