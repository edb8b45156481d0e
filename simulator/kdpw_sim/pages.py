"""HTML from the templates folder, with every value escaped."""

from functools import cache
from typing import Any

import jinja2

from kdpw_sim import resources


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources.TEMPLATES / "html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render_page(name: str, /, **values: Any) -> str:
    return _environment().get_template(f"{name}.html.j2").render(values)
