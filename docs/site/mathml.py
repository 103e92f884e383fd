"""Render formulas as MathML while the site is built, so that it needs no script and no network."""

import re
from functools import partial

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

# A browser would space these as operators: infinity, a slash, and a minus that is only a sign.
_ORDINARY = re.compile(
    r"<mo>(&#x0221E;|&#x0002F;)</mo>|(?:(?<=&#x0003D;</mo>)|(?<=&#x00028;</mo>))<mo>(&#x02212;)</mo>"
)


def _render(tag: str, display: str, writer: HTML5Translator, node: nodes.Element) -> None:
    markup = _ORDINARY.sub(r"<mtext>\1\2</mtext>", convert(node.astext(), display=display))
    for unknown in re.findall(r"\\[A-Za-z]+", markup):
        logging.getLogger(__name__).warning("MathML has no %s", unknown, location=node)
    writer.body.append(f'<{tag} class="math">{markup}</{tag}>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Offer the renderer ``mathml``."""
    inline, block = partial(_render, "span", "inline"), partial(_render, "div", "block")
    app.add_html_math_renderer("mathml", (inline, None), (block, None))
