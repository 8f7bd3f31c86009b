"""A design as JSON, as CSV and as a picture."""

import csv
import warnings
from pathlib import Path
from typing import Any

from relkit.allocation.design import Design
from relkit.checks import plain


def as_json(design: Design) -> dict[str, Any]:
    found = {
        "reliability": design.reliability,
        "unreliability": design.unreliability,
        "used": design.used,
        "optimal": design.optimal,
        "units": [units._asdict() for units in design.units],
    }
    stopped = not design.optimal and design.bound is not None
    return found | {"bound": design.bound} if stopped else found


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return "'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name


def write_csv(design: Design, path: Path) -> None:
    # The byte-order mark tells Excel that the names are UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(["stage", "part", "count", *map(_as_text, design.used)])
        for stage, counts in zip(design.stages, design.part_counts):
            for part, count in zip(stage.parts, counts):
                if count:
                    used = [plain(part._use(resource, count)) for resource in design.used]
                    writer.writerow([_as_text(stage.name), _as_text(part.name), count, *used])


def write_diagram(design: Design, path: Path) -> None:
    import matplotlib

    from relkit.display import block_diagram

    # Text stays text in an SVG, so the viewer's fonts can show any script.
    style: Any = {"svg.fonttype": "none"}
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        block_diagram(design).savefig(path, dpi=150, bbox_inches="tight")
    if path.suffix.lower() == ".png" and any("Glyph" in str(w.message) for w in raised):
        warnings.warn("the font lacks some letters of the names: write an .svg", stacklevel=2)
