import numpy as np
import pytest

from plugin.common.errors import UserError
from plugin.toolkit.output_lists.grid import XyzGridPlot

pytestmark = pytest.mark.usefixtures("base")


def batch(*numbers, height=64, width=64):
    """Each image is a red that tells its number."""
    return np.stack([np.full((height, width, 3), (number / 100, 0, 0), np.float32) for number in numbers])


def plot(images, rows=(), columns=(), **widgets):
    return XyzGridPlot().run(images, rows, columns, **{name: [value] for name, value in widgets.items()})[0]


def numbers_in(grid, rows, columns, side=64):
    """The number of each tile, counted back from the bottom right corner. White is 100."""
    tiles = grid[-rows * side :, -columns * side :][side // 2 :: side, side // 2 :: side, 0]
    return np.rint(tiles * 100).astype(int).tolist()


def ink(area):
    """The first and last row and column that hold text."""
    rows, columns = np.nonzero(area[..., 1] < 0.5)
    return rows.min(), rows.max(), columns.min(), columns.max()


def test_cells_are_filled_row_by_row_and_keep_their_pixels():
    (grids,) = plot([batch(number) for number in range(1, 7)], "ab", "xyz")
    assert numbers_in(grids[0], 2, 3) == [[1, 2, 3], [4, 5, 6]]
    assert (grids[0, -2, -2] == batch(6)[0, 0, 0]).all()
    assert (grids[0, 0, 0] == 1).all()


def test_too_few_images_leave_white_cells_and_drop_rows():
    assert numbers_in(plot([batch(1, 2, 3)], "abcd", "xy")[0][0], 2, 2) == [[1, 2], [3, 100]]


def test_surplus_images_form_square_sub_grids_in_either_order():
    images = [batch(1, 2, 3, 4), batch(5, 6, 7, 8)]
    assert numbers_in(plot(images, columns="xy")[0][0], 2, 4) == [[1, 2, 5, 6], [3, 4, 7, 8]]
    assert numbers_in(plot(images, columns="xy", order=False)[0][0], 2, 4) == [[1, 5, 3, 7], [2, 6, 4, 8]]


def test_separate_grids_are_one_batch_unless_the_batches_differ():
    (merged,) = plot([batch(1, 2), batch(3, 4)], columns="xy", output_is_list=True)
    assert [numbers_in(grid, 1, 2) for grid in merged] == [[[1, 3]], [[2, 4]]]
    apart = plot([batch(1, 2), batch(3)], columns="xy", output_is_list=True)
    assert [numbers_in(grids[0], 1, 2) for grids in apart] == [[[1, 3]], [[2, 0]]]


def test_sides_are_even_and_the_gap_lies_only_between_cells():
    assert plot([batch(1, 2, 3, 4, height=5, width=7)], gap=9)[0].shape == (1, 10, 14, 3)
    assert plot([batch(1, height=5, width=7)])[0].shape == (1, 6, 8, 3)
    (grid,) = plot([batch(1, 2)], columns="xy", gap=10)[0]
    assert np.rint(grid[-2, :, 0] * 100).tolist() == [1] * 64 + [100] * 10 + [2] * 64


def test_images_of_other_sizes_and_with_transparency_fit():
    clear = np.zeros((1, 8, 8, 4), np.float32)
    (grid,) = plot([batch(1, height=16, width=4), clear])[0]
    assert grid.shape == (16, 12, 3)
    assert (grid[:, 4:] == 1).all()


def test_a_count_that_fills_no_grid_is_explained():
    with pytest.raises(UserError, match="5 images .* multiple of 4"):
        plot([batch(1, 2, 3, 4, 5)], "ab", "xy")


def test_a_huge_grid_is_refused_before_it_is_drawn():
    with pytest.raises(UserError, match="the limit is 1,000"):
        plot([np.broadcast_to(np.float32(0), (400, 4096, 4096, 3))], range(20), range(20))


def top_strip(label):
    return plot([batch(1, height=512, width=512)], columns=[label])[0][0, :-513]


def test_labels_are_centred_right_aligned_or_wrapped():
    *_, left, right = ink(top_strip("cat"))
    assert abs(left - (511 - right)) < 8
    assert 470 < ink(top_strip("cfg 7.5"))[3] < 480
    top, bottom, left, right = ink(top_strip("a very long prompt " * 8))
    assert left < 40 and right < 480 and bottom - top > 100


def test_a_long_name_shrinks_and_an_endless_label_is_clipped():
    top, bottom, left, right = ink(top_strip("a_long_lora_name_v2_final_fp16.safetensors"))
    assert bottom - top < 30 and left >= 32 and right < 480
    assert len(top_strip("word " * 50_000)) <= 256


def test_vertical_row_labels_take_less_room():
    widths = [
        plot([batch(1, height=512, width=512)], ["watercolour"], row_label_orientation=orientation)[0].shape[2] - 512
        for orientation in ("horizontal", "vertical")
    ]
    assert widths[0] > 256 > widths[1] > 64


@pytest.mark.parametrize("orientation", ["horizontal", "vertical"])
def test_tiny_images_and_odd_labels_still_give_a_grid(orientation):
    labels = ["", None, "猫\n😀", 1.5]
    (grid,) = plot([batch(*range(16), height=2, width=2)], labels, labels, row_label_orientation=orientation)[0]
    assert grid[..., 0].min() == 0 and np.isclose(grid[..., 0], 0.15).sum() == 4
