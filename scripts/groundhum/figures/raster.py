"""Figures as image files."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from groundhum.figures.style import styled

DPI = 150


@styled
def to_png(figure: Figure) -> bytes:
    figure.set_dpi(DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image, file = Image.frombuffer("RGBA", size, pixels).convert("RGB"), BytesIO()
    image.save(file, "png", compress_level=2, dpi=(DPI, DPI))
    return file.getvalue()


@styled
def save(figure: Figure, path: Path) -> None:
    """In the format that the suffix names, at the resolution of print."""
    figure.savefig(path, dpi=2 * DPI)


def to_jpeg(png: bytes, most_bytes: int) -> bytes:
    """The same picture in at most this many bytes, or as near as a thumbnail gets."""
    image = Image.open(BytesIO(png)).convert("RGB")
    while True:
        file = BytesIO()
        image.save(file, "jpeg", quality=80)
        if file.tell() <= most_bytes or min(image.size) < 100:
            return file.getvalue()
        image = image.resize((image.width * 3 // 4, image.height * 3 // 4))


def to_gif(frames: Sequence[Image.Image], frame_ms: int) -> bytes:
    """A loop. All frames share the first's palette, which its colour bar makes complete."""
    palette, file = frames[0].quantize(96, Image.Quantize.MAXCOVERAGE), BytesIO()
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        file, "gif", save_all=True, append_images=rest, duration=frame_ms, loop=0, optimize=False
    )
    return file.getvalue()
