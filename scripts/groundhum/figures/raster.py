"""Figures as image files, in memory."""

from io import BytesIO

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


def to_jpeg(png: bytes, most_bytes: int) -> bytes:
    """The same picture in at most this many bytes, or as near as a thumbnail gets."""
    image = Image.open(BytesIO(png)).convert("RGB")
    while True:
        file = BytesIO()
        image.save(file, "jpeg", quality=80)
        if file.tell() <= most_bytes or min(image.size) < 100:
            return file.getvalue()
        image = image.resize((image.width * 3 // 4, image.height * 3 // 4))
