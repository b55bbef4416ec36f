"""Renders the pages' Jinja templates. Every value is escaped, so a user's text is never taken for HTML."""

from base64 import b64encode
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


@cache
def _plotly() -> Markup:
    """Reads Plotly's JavaScript from its package's folder, without the slow import of that package."""
    package = find_spec("plotly")
    assert package and package.origin
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return Markup(script.read_text(encoding="utf-8"))


def render(template: str, **values: Any) -> str:
    """Fills a template of this folder. One that extends base.html gives the blocks `title` and `body`."""
    return _TEMPLATES.get_template(template).render(plotly=_plotly, **values)


def embedded(data: bytes, kind: str = "png") -> str:
    """A picture as the `src` of an <img>, so that the page needs no other file."""
    return f"data:image/{kind};base64,{b64encode(data).decode()}"
