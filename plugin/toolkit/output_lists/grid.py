"""The labelled grid of images."""

from collections.abc import Sequence

from ...common.images import Tensor, to_pixels, to_tensor
from ...common.sockets import choice, decimal, integer, toggle, wire
from ..node import Each, Node
from .grid_layout import Style, draw_grids, frames_of
from .labels import SMALLEST_SIZE


class XyzGridPlot(Node):
    """Lays images out on a grid, row by row, with a row and a column for each label.

    Further images share the cells as sub-grids.
    """

    ID = "XyzGridPlot"
    TITLE = "XYZ-GridPlot"
    CATEGORY = "Utility"
    INPUT_IS_LIST = True
    REQUIRED = {
        "images": wire("A list of images or batches.", "IMAGE"),
        "gap": integer("The space between cells, in pixels.", 0, 0, 1024),
        "font_size": decimal("Labels shrink from this size until they fit.", 50, SMALLEST_SIZE, 1000),
        "row_label_orientation": choice("Vertical labels take less room.", "horizontal", "vertical"),
        "order": toggle(
            "Outside-in takes each batch whole. Inside-out takes the first image of every batch, then the second.",
            True,
            label_on="outside-in",
            label_off="inside-out",
        ),
        "output_is_list": toggle("Make several grids, instead of sub-grids.", False),
    }
    OPTIONAL = {"row_labels": wire("One for each row."), "col_labels": wire("One for each column.")}
    OUTPUTS = {"IMAGE": Each("IMAGE")}

    def run(
        self,
        images: Sequence[Tensor],
        row_labels: Sequence[object] = (),
        col_labels: Sequence[object] = (),
        gap: Sequence[int] = (0,),
        font_size: Sequence[float] = (50,),
        row_label_orientation: Sequence[str] = ("horizontal",),
        order: Sequence[bool] = (True,),
        output_is_list: Sequence[bool] = (False,),
    ) -> tuple[list[Tensor]]:
        batches = [to_pixels(batch) for batch in images]
        if not any(map(len, batches)):
            return ([],)
        style = Style(max(gap[0], 0), max(font_size[0], SMALLEST_SIZE), row_label_orientation[0] == "vertical")
        rows, columns = ([str(label).strip() for label in labels] for labels in (row_labels, col_labels))
        grids = draw_grids(frames_of(batches, order[0]), rows, columns, style, separate=output_is_list[0])
        are_equal = len(set(map(len, batches))) == 1
        return ([to_tensor(grids)] if are_equal else [to_tensor(grid[None]) for grid in grids],)
