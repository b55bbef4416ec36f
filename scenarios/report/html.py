"""What all our pages share. Every value is escaped, so users' text stays text."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, **values: Any) -> str:
    """Fills a template of this folder. One that extends base.html gives the blocks `title` and `body`."""
    return _TEMPLATES.get_template(template).render(**values)


def embedded(data: bytes, kind: str = "png") -> str:
    """A picture as the `src` of an <img>, so that the page needs no other file."""
    return f"data:image/{kind};base64,{b64encode(data).decode()}"
