"""An SVG that carries its font, so that its text stays text and looks the same everywhere."""

import base64
import html
import io
import re
from typing import Literal

from fontTools import subset, ttLib  # type: ignore[import-untyped]
from matplotlib.font_manager import FontProperties, findfont

_FAMILY = "DejaVu Sans"
"""Matplotlib ships it as TrueType, under a licence that allows embedding."""


def with_fonts(svg: str) -> str:
    """Return Matplotlib's SVG with the letters that it uses, from each face that it uses."""
    texts = " ".join(re.findall(r"<text\b.*?</text>", svg, re.DOTALL))
    letters = html.unescape(re.sub(r"<[^>]*>", "", texts))
    faces = [_face(letters, "normal", "normal")]
    if re.search(r"font(-style)?: (italic|oblique)", texts):
        faces.append(_face(letters, "oblique", "normal"))
    if re.search(r"font(-weight)?: (bold|700)", texts):
        faces.append(_face(letters, "normal", "bold"))
    return svg.replace("</style>", "\n" + "\n".join(faces) + "</style>", 1)


def _face(letters: str, style: Literal["normal", "oblique"], weight: str) -> str:
    path = findfont(FontProperties(family=_FAMILY, style=style, weight=weight))
    options = subset.Options(name_IDs=["*"], notdef_outline=True)  # The names hold the licence.
    options.drop_tables += ["FFTM", "MATH"]
    cutter, data = subset.Subsetter(options), io.BytesIO()
    cutter.populate(text=letters)
    with ttLib.TTFont(str(path), recalcTimestamp=False) as font:
        cutter.subset(font)
        font.save(data)
    source = f"url(data:font/ttf;base64,{base64.b64encode(data.getvalue()).decode()})"
    return (
        f"@font-face {{font-family: '{_FAMILY}'; font-style: {style}; font-weight: {weight}; "
        f"src: {source} format('truetype')}}"
    )
