"""Where each image and label of a grid goes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

import numpy as np
from PIL import Image

from ...common.errors import UserError
from ...common.images import Pixels, from_picture
from ..pictures import check_pixels
from .labels import side_labels, top_labels

LABEL_MARGIN = 32
# The room that row labels may take beside even the smallest images.
LEAST_SIDE_ROOM = 256

Size = tuple[int, int]
"""Height, then width, as in a tensor."""


@dataclass(frozen=True)
class Style:
    gap: int = 0
    font_size: float = 50
    vertical_row_labels: bool = False


@dataclass(frozen=True)
class Table:
    """Things of any size, row by row. A row is as high as its highest, and a column as wide as its widest."""

    heights: list[int]
    widths: list[int]

    @classmethod
    def of(cls, sizes: Sequence[Size] | np.ndarray[tuple[int, ...], np.dtype[np.int64]], columns: int) -> "Table":
        cells = np.zeros((math.ceil(len(sizes) / columns) * columns, 2), np.int64)
        cells[: len(sizes)] = sizes
        rows = cells.reshape(-1, columns, 2)
        return cls(rows[..., 0].max(axis=1).tolist(), rows[..., 1].max(axis=0).tolist())

    @classmethod
    def squarest(cls, sizes: Sequence[Size]) -> "Table":
        """The arrangement with the shortest diagonal, and among those the least area."""
        measured = np.array(sizes, np.int64)
        tables = (cls.of(measured, columns) for columns in range(1, len(sizes) + 1))
        return min(tables, key=lambda table: (sum(side**2 for side in table.size()), math.prod(table.size())))

    def size(self, gap: int = 0) -> Size:
        return sum(self.heights) + gap * (len(self.heights) - 1), sum(self.widths) + gap * (len(self.widths) - 1)

    def corners(self, top: int, left: int, gap: int = 0) -> list[tuple[int, int]]:
        lefts = _starts(self.widths, left, gap)
        return [(y, x) for y in _starts(self.heights, top, gap) for x in lefts]


def _starts(lengths: Sequence[int], first: int, gap: int) -> list[int]:
    return list(accumulate((length + gap for length in lengths[:-1]), initial=first))


def frames_of(batches: Sequence[Pixels], batch_by_batch: bool) -> list[Pixels]:
    """Short batches are filled up with black. No pixel is copied."""
    longest = max(map(len, batches))
    padded = [
        [*batch, *[np.broadcast_to(np.float32(0), batch.shape[1:])] * (longest - len(batch))] for batch in batches
    ]
    return [frame for group in (padded if batch_by_batch else zip(*padded, strict=True)) for frame in group]


def _paint(canvas: Pixels, frame: Pixels, top: int, left: int) -> None:
    area = canvas[top : top + frame.shape[0], left : left + frame.shape[1]]
    if frame.ndim == 3 and frame.shape[2] == 4:
        frame = frame[..., :3] * frame[..., 3:] + (1 - frame[..., 3:])
    np.clip(frame if frame.ndim == 3 else frame[..., None], 0, 1, out=area)


def _labels(
    table: Table, row_labels: Sequence[str], col_labels: Sequence[str], style: Style, margin: int
) -> tuple[list[Image.Image], list[Image.Image]]:
    heights, widths = ([length - 2 * margin for length in lengths] for lengths in (table.heights, table.widths))

    def along(labels: Sequence[str], lengths: Sequence[int], depth: int) -> list[Image.Image]:
        room = max(depth // 2 - 2 * margin, math.ceil(style.font_size * 1.25))
        return top_labels(labels, lengths, room, style.font_size) if labels else []

    if style.vertical_row_labels:
        beside = [label.rotate(90, expand=True) for label in along(row_labels, heights, max(table.widths))]
    else:
        room = max(*table.widths, LEAST_SIDE_ROOM) - 2 * margin
        beside = side_labels(row_labels, room, heights, style.font_size) if row_labels else []
    return beside, along(col_labels, widths, max(table.heights))


def draw_grids(
    frames: Sequence[Pixels], row_labels: Sequence[str], col_labels: Sequence[str], style: Style, separate: bool
) -> Pixels:
    """The labels give the shape. Surplus frames share their cell, or with `separate` go on to further grids."""
    columns = max(1, min(len(col_labels), len(frames)))
    rows = max(1, min(len(row_labels), math.ceil(len(frames) / columns)))
    per_cell = math.ceil(len(frames) / (rows * columns))
    if per_cell > 1 and len(frames) % (rows * columns):
        raise UserError(
            f"{len(frames):,} images do not fill a grid of {rows:,} × {columns:,} labels: "
            f"their number must be a multiple of {rows * columns:,}."
        )
    check_pixels(sum(frame.shape[0] * frame.shape[1] for frame in frames), "The grid")
    cells = [frames[start : start + per_cell] for start in range(0, len(frames), per_cell)]
    grids = [[cell[number : number + 1] for cell in cells] for number in range(per_cell)] if separate else [cells]

    squarest = cache(Table.squarest)
    packings = [[squarest(tuple(frame.shape[:2] for frame in cell)) for cell in grid] for grid in grids]
    table = Table.of(np.max([[packing.size() for packing in grid] for grid in packings], axis=0), columns)

    margin = min(LABEL_MARGIN, min(*table.heights, *table.widths) // 8)
    beside, above = _labels(table, row_labels[:rows], col_labels[:columns], style, margin)
    left = beside[0].width + 2 * margin + style.gap if beside else 0
    top = above[0].height + 2 * margin + style.gap if above else 0
    # Video encoders need even sides.
    height, width = (side + side % 2 for side in np.add((top, left), table.size(style.gap)).tolist())
    check_pixels(len(grids) * height * width, "The grid")

    canvases = np.ones((len(grids), height, width, 3), np.float32)
    for canvas, grid, grid_packings in zip(canvases, grids, packings, strict=True):
        for label, y in zip(beside, _starts(table.heights, top, style.gap), strict=False):
            _paint(canvas, from_picture(label), y + margin, margin)
        for label, x in zip(above, _starts(table.widths, left, style.gap), strict=False):
            _paint(canvas, from_picture(label), margin, x + margin)
        for cell, packing, corner in zip(grid, grid_packings, table.corners(top, left, style.gap), strict=False):
            for frame, (y, x) in zip(cell, packing.corners(*corner), strict=False):
                _paint(canvas, frame, y, x)
    return canvases
