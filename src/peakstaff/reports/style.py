"""One look for every figure. Colours suit colour-blind readers, and never carry a distinction alone."""

import contextlib
import io
import locale
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

# Okabe and Ito's palette, without the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "osD^vPX*<>"
DASHES: tuple[Any, ...] = ("-", (0, (5, 1.2)), (0, (1.2, 1)), (0, (5, 1, 1, 1)))
INK = "#333333"
STYLE: Any = {
    "text.parse_math": False,  # users' labels are text
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # searching for a free place is slow, and there is nothing above the axes
    "figure.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "pdf.fonttype": 42,
    "pdf.compression": 2,
}


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """`STYLE` on Matplotlib's own defaults and with English dates, whatever the user's matplotlibrc and locale say."""
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    language = locale.setlocale(locale.LC_TIME)
    locale.setlocale(locale.LC_TIME, "C")
    try:
        with mpl.rc_context(defaults | STYLE):
            yield
    finally:
        locale.setlocale(locale.LC_TIME, language)


def line_styles(count: int, *, ordered: bool) -> list[dict[str, Any]]:
    """Ordered values, such as targets, run from dark to light. Others differ in dashes as well as colour."""
    if ordered and count > 2:
        return [{"color": mpl.colormaps["viridis"](0.85 * index / (count - 1))} for index in range(count)]
    dashes = DASHES[:1] if ordered else DASHES
    return [{"color": COLOURS[i % len(COLOURS)], "linestyle": dashes[i % len(dashes)]} for i in range(count)]


def legend_label(text: str) -> str:
    """Matplotlib leaves a label that starts with `_` out of the legend, so such a one gets an invisible lead."""
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text


class Picture(NamedTuple):
    png: bytes  # the first page
    pdf: bytes


def png_of(page: Figure, dpi: int) -> bytes:
    """It also fixes the layout. Left to `savefig`, that would cost one more drawing of the page for each format."""
    page.set_dpi(dpi)
    if engine := page.get_layout_engine():
        engine.execute(page)
        page.set_layout_engine(None)
    png = io.BytesIO()
    page.savefig(png, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return png.getvalue()


def print_pages(pages: Sequence[Figure]) -> Picture:
    """Call it inside `house_style()`."""
    png, pdf = png_of(pages[0], 150), io.BytesIO()
    with PdfPages(pdf, metadata={"CreationDate": None}) as document:
        for page in pages:
            document.savefig(page)
    return Picture(png, pdf.getvalue())
