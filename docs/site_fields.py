"""Shows the comment above a field of a class as that field's text in the API reference."""

from itertools import takewhile
from typing import Any

import griffe


class FieldComments(griffe.Extension):
    def on_attribute_instance(self, *, attr: griffe.Attribute, agent: Any, **_: Any) -> None:
        above = reversed(agent.code.splitlines()[: attr.lineno - 1])
        comment = [*takewhile(lambda line: line.startswith("#"), map(str.strip, above))]
        if comment and not attr.docstring:
            text = " ".join(line.lstrip("# ") for line in reversed(comment))
            attr.docstring = griffe.Docstring(text, parent=attr)
