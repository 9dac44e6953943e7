"""What all pictures share: which series fit, the style, and the file."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.plots.panel import Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PANELS = 12
FORMATS = (".png", ".svg")
# Okabe and Ito's colours, which stay apart for the colour-blind.
COLOURS = {"level": "#D55E00", "variance": "#0072B2", "dynamics": "#009E73", "spike": "#CC79A7"}
STYLE: dict[str, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlepad": 8,
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
    "savefig.dpi": 110,
    "svg.fonttype": "none",
    "text.parse_math": False,
}


def check_path(path: Path | str) -> None:
    """Refuses a place where no picture can go, before any work is done for it."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise _refusal(path, "the name must end in .png or .svg")
    try:
        if not path.parent.is_dir():
            raise _refusal(path, "there is no such folder")
        if path.is_dir():
            raise _refusal(path, "it is a folder")
    except OSError as error:
        raise _refusal(path, error.strerror) from None


def choose(panels: Sequence[Panel], path: Path | str | None) -> list[Panel]:
    """The panels that fit one picture: those with the most changes, in their own order."""
    drawable = [panel for panel in panels if np.isfinite(np.asarray(panel.values, float)).any()]
    if not drawable:
        raise _refusal(Path(path or "a picture"), "no series has a value")
    busiest = sorted(drawable, key=lambda panel: -len(panel.changes))[:MAX_PANELS]
    return [panel for panel in drawable if panel in busiest]


@contextmanager
def page(
    path: Path | str | None, size: tuple[float, float], shown: int, of: int
) -> Iterator["Figure"]:
    """A figure of `size` inches, saved to `path` once it is drawn, or else left with pyplot."""
    from matplotlib import style
    from matplotlib.figure import Figure

    make: Any = Figure
    if path is None:
        from matplotlib.pyplot import figure as make
    else:
        check_path(path)
    picture = io.BytesIO()
    with style.context(["default", STYLE]), warnings.catch_warnings():
        # A letter that the font lacks shows as a box in a PNG, which is warning enough.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|AutoDate")
        figure = make(figsize=size, layout="constrained")
        if shown < of:
            figure.suptitle(f"The {shown} of {of:,} series with the most changes")
        yield figure
        if path is None:
            return
        path = Path(path)
        figure.savefig(picture, format=path.suffix[1:].lower())
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise _refusal(path, error.strerror) from None


def _refusal(path: Path, cause: str | None) -> InputError:
    return InputError(f"cannot draw {printable(str(path))}: {cause}")
