"""Small pictures, videos and PSDs, made by real encoders."""

import io

import av
import numpy as np
from PIL import Image
from psd_tools import PSDImage

WIDTH, HEIGHT = 32, 16
RED, GREEN, BLUE, WHITE, BLACK = (200, 10, 10), (10, 200, 10), (10, 10, 200), (255, 255, 255), (0, 0, 0)
LOSSLESS = {"codec": "libx264rgb", "pixels": "rgb24", "options": {"crf": "0"}}


def picture(colour, hole=None, size=(WIDTH, HEIGHT), alpha=0):
    """`hole` is the range of columns that are transparent. They keep their colour."""
    image = Image.new("RGB", size, colour)
    if hole is not None:
        opacity = np.full(size[::-1], 255, np.uint8)
        opacity[:, hole] = alpha
        image.putalpha(Image.fromarray(opacity))
    return image


def stripe(columns):
    """White on black."""
    pixels = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    pixels[:, columns] = 255
    return Image.fromarray(pixels)


def shade(number):
    """A colour that tells a frame from its neighbours, even after lossy encoding."""
    return 30 + number % 6 * 40, 30 + number // 6 % 6 * 40, 30 + number // 36 * 40


def numbered(count, size=(WIDTH, HEIGHT)):
    return [picture(shade(number), size=size) for number in range(count)]


def saved(frames, image_format="png", **options):
    first, *rest = frames if isinstance(frames, list) else [frames]
    file = io.BytesIO()
    first.save(file, image_format, **({"save_all": True, "append_images": rest} if rest else {}), **options)
    return file.getvalue()


def png(*arguments, **options):
    return saved(picture(*arguments, **options))


def video(frames, container="mp4", fps=16, start=0, prepare=lambda stream: None, **encoding):
    """With a negative `start`, an edit list trims that many frames off, as a cut without re-encoding does."""
    encoding = encoding or LOSSLESS
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        stream = output.add_stream(encoding["codec"], rate=fps, options=encoding.get("options"))
        stream.width, stream.height = frames[0].size
        stream.pix_fmt = encoding.get("pixels", "yuv420p")
        prepare(stream)
        for number, image in enumerate(frames, start):
            frame = av.VideoFrame.from_image(image)
            frame.pts = number
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return file.getvalue()


def psd(*layers, change=lambda document: None):
    """Each layer is a name, a picture and whether it is visible, from the bottom up."""
    document = PSDImage.new("RGBA", (WIDTH, HEIGHT))
    for name, image, is_visible in layers:
        document.create_pixel_layer(image.convert("RGBA"), name=name).visible = is_visible
    change(document)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def columns(*bands):
    """One row of a frame, from `(width, value)` pairs."""
    return [value for width, value in bands for _ in range(width)]


def assert_frames(actual, expected, tolerance=0):
    """An expected frame is one value, one row of them, or all its rows. Colours count to 255, and so do masks."""
    assert actual.dtype == np.float32
    assert len(actual) == len(expected)
    for number, (frame, wanted) in enumerate(zip(actual, expected, strict=True)):
        wanted = np.broadcast_to(np.asarray(wanted), frame.shape)
        np.testing.assert_allclose(frame * 255, wanted, atol=tolerance + 0.01, err_msg=f"frame {number}")
