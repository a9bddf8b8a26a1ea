"""The strips of text beside and above a grid."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice

from PIL import Image, ImageDraw, ImageFont

SMALLEST_SIZE = 6.0
MAX_LABEL_CHARACTERS = 2000

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

# For Linux, Windows and macOS: first Latin, Greek and Cyrillic, then Chinese, Japanese and Korean.
_FONT_FILES = (
    *("DejaVuSans.ttf", "LiberationSans-Regular.ttf", "segoeui.ttf", "arial.ttf", "Helvetica.ttc"),
    *("NotoSansCJK-Regular.ttc", "msyh.ttc", "YuGothM.ttc", "malgun.ttf", "Arial Unicode.ttf"),
)
_LINE_HEIGHT = 1.2
_SHORT_LABEL_SPACES = 3
_ENDS_IN_ITS_NUMBER = re.compile(r"\D*\d[\d.,]*")
_WORD = re.compile(r"\s*(?:[^\s/\\_-]+[/\\_-]*|[/\\_-]+)")


@cache
def _installed(file_name: str) -> ImageFont.FreeTypeFont | None:
    try:
        return ImageFont.truetype(file_name, 16)
    except OSError:
        return None


def _face_for(labels: Iterable[str]) -> ImageFont.FreeTypeFont | None:
    """The first font that has every character, or else the one that lacks fewest."""
    unusual = {character for label in labels for character in label if not character.isascii() and character.strip()}
    best, fewest = None, math.inf
    for face in filter(None, map(_installed, _FONT_FILES)):
        absent = bytes(face.getmask("\U0010ffff"))
        lacking = sum(bytes(face.getmask(character)) == absent for character in unusual)
        if lacking < fewest:
            best, fewest = face, lacking
        if not lacking:
            break
    return best


@lru_cache(maxsize=32)
def _sized(face: ImageFont.FreeTypeFont | None, size: float) -> Font:
    return face.font_variant(size=size) if face else ImageFont.load_default(size)


def _line_height(size: float) -> int:
    return math.ceil(size * _LINE_HEIGHT)


def _wrap(label: str, font: Font, width: int) -> Iterator[str]:
    """Breaks after a word or a part of a file name, and inside one that is wider than a line."""
    for paragraph in label.split("\n"):
        line = ""
        for word in _WORD.findall(paragraph):
            for piece in [word] if font.getlength(word.lstrip()) <= width else word:
                if line and font.getlength(line + piece) > width:
                    yield line
                    line = piece.lstrip()
                else:
                    line += piece
        yield line


@dataclass(frozen=True)
class Labels:
    """The labels of one axis, wrapped, in the one size at which all of them fit."""

    texts: list[list[str]]
    font: Font
    line_height: int
    is_wrapped: bool
    is_numeric: bool

    @classmethod
    def fit(cls, labels: Sequence[str], widths: Sequence[int], height: int, size: float) -> "Labels":
        labels = [label[:MAX_LABEL_CHARACTERS] for label in labels]
        face = _face_for(labels)
        # A name or a number reads better smaller than broken in two.
        are_short = all(label.count(" ") <= _SHORT_LABEL_SPACES for label in labels)

        def wrapped(size: float, most_lines: int) -> Iterator[list[str]]:
            for label, width in zip(labels, widths, strict=True):
                yield list(islice(_wrap(label, _sized(face, size), width), most_lines))

        def fits(size: float) -> bool:
            room = height // _line_height(size)
            return all(
                len(lines) <= (min(room, label.count("\n") + 1) if are_short else room)
                for label, lines in zip(labels, wrapped(size, room + 1), strict=True)
            )

        if not fits(size):
            size, too_large = SMALLEST_SIZE, size
            while too_large - size > 0.25:
                middle = (size + too_large) / 2
                size, too_large = (middle, too_large) if fits(middle) else (size, middle)
        line_height = _line_height(size)
        texts = list(wrapped(size, max(1, height // line_height)))
        is_wrapped = any(len(lines) > 1 for lines in texts)
        return cls(texts, _sized(face, size), line_height, is_wrapped, all(map(_ENDS_IN_ITS_NUMBER.fullmatch, labels)))

    @property
    def width(self) -> int:
        return math.ceil(max(self.font.getlength(line) for lines in self.texts for line in lines)) + 1

    @property
    def height(self) -> int:
        return self.line_height * max(map(len, self.texts))

    def draw(self, index: int, box: tuple[int, int], across: float, down: float) -> Image.Image:
        """`across` and `down` place the text in its box: 0 at the start, 0.5 in the middle and 1 at the end."""
        picture = Image.new("L", box, "white")
        pen = ImageDraw.Draw(picture)
        lines = self.texts[index]
        top = (box[1] - len(lines) * self.line_height) * down
        for number, line in enumerate(lines):
            left = (box[0] - self.font.getlength(line)) * across
            pen.text((left, top + (number + 0.5) * self.line_height), line, "black", self.font, anchor="lm")
        return picture


def top_labels(labels: Sequence[str], widths: Sequence[int], height: int, size: float) -> list[Image.Image]:
    """One picture for each label, as wide as its cell and as high as the highest text."""
    fitted = Labels.fit(labels, widths, height, size)
    across, down = (0.0, 0.0) if fitted.is_wrapped else (1.0 if fitted.is_numeric else 0.5, 1.0)
    return [fitted.draw(index, (width, fitted.height), across, down) for index, width in enumerate(widths)]


def side_labels(labels: Sequence[str], width: int, heights: Sequence[int], size: float) -> list[Image.Image]:
    """One picture for each label, as high as its cell and as wide as the widest text."""
    fitted = Labels.fit(labels, [width] * len(labels), min(heights), size)
    across, down = (0.0, 0.0) if fitted.is_wrapped else (1.0, 0.5)
    width = width if fitted.is_wrapped else min(width, fitted.width)
    return [fitted.draw(index, (width, height), across, down) for index, height in enumerate(heights)]
