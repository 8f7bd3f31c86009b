"""Turns a figure into an image that looks the same in a notebook and in the book."""

import base64
import html
import io
import json
from collections.abc import Mapping
from itertools import pairwise

from matplotlib.figure import Figure
from PIL import Image

PIXELS_PER_INCH = 120  # on the page
_DPI = 2 * PIXELS_PER_INCH  # for dense screens, slides and print


class Picture(Figure):
    """A figure that shows itself in a notebook, with its label as alt text."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return bundle(self, self.get_label())

    def _repr_html_(self) -> None:
        return None


def _render(figure: Figure) -> Image.Image:
    """On white, so that it can be read on a dark page. 256 colours halve the file's size."""
    if not isinstance(figure, Figure):
        raise ValueError(f"a matplotlib figure, as from new_plot, is needed, not {figure!r:.80}")
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, facecolor="white", pil_kwargs={"compress_level": 0})
    image = Image.open(png).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 252 else level for level in image.getpalette() or []])
    return image  # with its white restored


def _base64(image: Image.Image, kind: str) -> str:
    file = io.BytesIO()
    image.save(file, kind, dpi=(_DPI, _DPI), lossless=True, method=2, quality=40)
    return base64.b64encode(file.getvalue()).decode()


def _panels(figure: Figure) -> list[list[float]]:
    """The legends and the panels that a phone can show one under another, if there are several.

    Each is x, y, width and height, as fractions of the figure, from its top left corner.
    """
    if len(figure.axes) < 2 or figure.texts or not all(ax.get_ylabel() for ax in figure.axes):
        return []
    parts = [part.get_tightbbox() for part in (*figure.legends, *figure.axes)]
    boxes = [box.padded(3).transformed(figure.transFigure.inverted()) for box in parts if box]
    panels = boxes[len(figure.legends) :]
    is_in_a_row = all(left.x1 < right.x0 + 0.01 for left, right in pairwise(panels))
    if not is_in_a_row or any(panel.width < 0.2 for panel in panels):  # such as a colour bar
        return []
    return [[round(v, 4) for v in (box.x0, 1 - box.y1, box.width, box.height)] for box in boxes]


def image_attributes(figure: Figure, image: Image.Image | None = None) -> dict[str, str]:
    """The figure as the attributes of an HTML image. Give its ``image`` if it is rendered."""
    image = image or _render(figure)
    return {
        "src": f"data:image/webp;base64,{_base64(image, 'webp')}",
        "width": str(image.width * PIXELS_PER_INCH // _DPI),
        "height": str(image.height * PIXELS_PER_INCH // _DPI),
        "data-panels": json.dumps(_panels(figure)),
    }


def image_tag(attributes: Mapping[str, str], alt: str) -> str:
    listed = " ".join(f'{name}="{value}"' for name, value in attributes.items())
    return (
        f'<img class="relkit-figure dark-light" {listed} '
        f'alt="{html.escape(alt)}" style="max-width:100%;height:auto">'
    )


def bundle(figure: Figure, alt: object) -> dict[str, str]:
    """The figure by MIME type: HTML for the site, PNG for the PDF, and its description."""
    image = _render(figure)
    return {
        "text/html": image_tag(image_attributes(figure, image), str(alt)),
        "image/png": _base64(image, "png"),
        "text/plain": str(alt),
    }
