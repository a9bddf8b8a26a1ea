"""Every pixel of the control video and mask, for each thing that a folder can ask for."""

import numpy as np
import pytest

from plugin.common.errors import UserError
from tests.plugin.batches.assets import (
    BLACK,
    BLUE,
    GREEN,
    RED,
    WHITE,
    assert_frames,
    columns,
    numbered,
    picture,
    png,
    psd,
    saved,
    shade,
    stripe,
    video,
)

KEEP, MAKE = 0, 255
LEFT, MIDDLE = slice(0, 8), slice(4, 12)
TWO = {"a.src/1.png": png(RED), "a.src/2.png": png(GREEN)}
CLIP = {"a.src.mp4": video(numbered(5))}
MOTION = {"motion.mp4": video(numbered(9))}


def left(inside, outside):
    return columns((8, inside), (24, outside))


def keyframes(*places):
    """The video and mask of colours that are each followed by so many blank frames."""
    colours = [frame for colour, gap in places for frame in [colour, *[WHITE] * gap]]
    return colours, [KEEP if colour != WHITE else MAKE for colour in colours]


def check(canvas, colours, masks):
    assert_frames(canvas.video, colours)
    assert_frames(canvas.mask, masks)


def test_image_to_video(painted):
    canvas = painted({"a.src.png": png(RED)}, frames=["80"])
    check(canvas, *keyframes((RED, 80)))
    assert (canvas.reference, canvas.preset) == (None, 0)


def test_first_and_last_frame(painted):
    check(painted(TWO, frames=["79", "0"]), *keyframes((RED, 79), (GREEN, 0)))


def test_several_keyframes(painted):
    canvas = painted({**TWO, "a.src/3.webp": saved(picture(BLUE), "webp", lossless=True)}, frames=[3, 7, 4])
    check(canvas, *keyframes((RED, 3), (GREEN, 7), (BLUE, 4)))


def test_a_loop_of_one_picture(painted):
    check(painted({"a.src.png": png(RED)}, frames=["79", "0"]), *keyframes((RED, 79), (RED, 0)))


def test_a_loop_of_two_pictures(painted):
    check(painted(TWO, frames=["39", "39", "0"]), *keyframes((RED, 39), (GREEN, 39), (RED, 0)))


def test_text_to_video(painted):
    canvas = painted({"a.src.png": png(RED, hole=slice(None))}, extra_frames=64, mask_color=127)
    check(canvas, [127] * 65, [MAKE] * 65)


@pytest.mark.parametrize("cnet", [0, -1])
def test_inpainting_by_alpha_is_flat_whatever_cnet_says(painted, cnet):
    canvas = painted({"a.src.png": png(RED, hole=LEFT)}, cnet=cnet)
    check(canvas, [left(WHITE, RED)], [MAKE if cnet else left(MAKE, KEEP)])


def test_a_soft_edge_is_blended(painted):
    canvas = painted({"a.src.png": png(RED, hole=LEFT, alpha=51)}, {"mask_color": 0})
    check(canvas, [left((40, 2, 2), RED)], [left(204, KEEP)])


def test_one_mask_covers_a_whole_video(painted):
    canvas = painted({**CLIP, "a.mask.png": png(BLUE, hole=LEFT)}, skip_index=2)
    check(canvas, [left(WHITE, shade(n)) for n in range(5)], [left(MAKE, KEEP)] * 5)


def test_a_mask_video_is_white_where_to_generate_and_repeats(painted):
    canvas = painted({**CLIP, "a.mask.mov": video([stripe(LEFT), picture(BLACK)], "mov")})
    masks = [left(MAKE, KEEP), KEEP] * 3
    check(canvas, [shade(n) if n % 2 else left(WHITE, shade(n)) for n in range(5)], masks[:5])


def test_a_picture_repeats_under_a_folder_of_masks(painted):
    masks = {f"a.mask/{n}.png": png(BLUE, hole=slice(0, n + 1)) for n in range(5)}
    canvas = painted({"a.src.png": png(RED), **masks})
    check(canvas, *([columns((n, a), (32 - n, b)) for n in range(1, 6)] for a, b in ((WHITE, RED), (MAKE, KEEP))))


def test_an_extra_mask_is_flat_whatever_cnet_says(painted):
    canvas = painted({**CLIP, "m.png": png(BLUE, hole=LEFT)}, extramask="m.png", cnet=2)
    check(canvas, [left(WHITE, shade(n)) for n in range(5)], [left(MAKE, KEEP)] * 5)
    assert canvas.preset == 0


@pytest.mark.parametrize(("cnet", "filling"), [(0, WHITE), (-1, RED), (3, GREEN)])
def test_the_three_masks_lie_in_order_and_are_united(painted, cnet, filling):
    files = {
        "m.png": png(BLUE, hole=LEFT),
        "a.mask.png": png(BLUE, hole=MIDDLE),
        "a.src.png": png(RED, hole=slice(10, 16)),
    }
    canvas = painted(files, extramask="m.png", cnet=cnet)
    result = canvas.composite(np.full((1, 16, 32, 3), GREEN, "f") / 255) if cnet > 0 else canvas.video
    assert_frames(result, [columns((4, WHITE), (6, filling), (6, WHITE), (16, RED))])
    assert_frames(canvas.mask, [columns((16, MAKE), (16, KEEP))])


def test_outpainting_pads_source_and_mask(painted):
    borders = {"outpaint_top": 3, "outpaint_right": "5", "outpaint_bottom": 13, "outpaint_left": 11}
    canvas = painted({"a.src.png": png(RED), "a.mask.png": png(BLUE, hole=LEFT)}, **borders)
    colours, mask = np.full((32, 48, 3), WHITE), np.full((32, 48), MAKE)
    colours[3:19, 19:43], mask[3:19, 19:43] = RED, KEEP
    check(canvas, [colours], [mask])


@pytest.mark.parametrize(("settings", "mask"), [({}, KEEP), ({"cnet": 0}, KEEP), ({"cnet": "-1"}, MAKE)])
def test_without_a_mask_only_the_items_own_cnet_restyles(painted, settings, mask):
    check(painted(CLIP, {"cnet": 2}, **settings), [shade(n) for n in range(5)], [mask] * 5)


def test_the_default_cnet_fills_a_mask(painted):
    canvas = painted({"a.src.png": png(RED), "a.mask.png": png(BLUE, hole=LEFT)}, {"cnet": -1})
    check(canvas, [RED], [left(MAKE, KEEP)])


def test_a_preset_restyles_keyframes_and_sees_each_once_without_borders(painted):
    canvas = painted(TWO, frames=[3, 3, 0], cnet=2, outpaint_left=16)
    assert canvas.preset == 2
    assert_frames(canvas.preset_frames, [RED, GREEN])
    # Preprocessors work at a resolution of their own.
    inverted = (1 - canvas.preset_frames).repeat(3, axis=1).repeat(3, axis=2)
    colours, _ = keyframes(((55, 245, 245), 3), ((245, 55, 245), 3), ((55, 245, 245), 0))
    assert_frames(canvas.composite(inverted), [columns((16, WHITE), (32, colour)) for colour in colours])
    assert_frames(canvas.mask, [MAKE] * 9)
    with pytest.raises(UserError, match="Preset 2 gave 1 frames for 2"):
        canvas.composite(inverted[:1])


def test_extension(painted):
    canvas = painted({"a.src.mp4": video(numbered(20))}, skip_index=-6, load_cap=-1, extra_frames=8)
    check(canvas, [*map(shade, range(14, 19)), *[WHITE] * 8], [KEEP] * 5 + [MAKE] * 8)


def test_keyframes_then_motion_then_blanks(painted):
    cuts = {"extra_skip_index": 2, "extra_load_cap": 3, "extra_frames": 1}
    canvas = painted({**TWO, **MOTION}, frames=[3, 0], extra_control_video="motion.mp4", **cuts)
    colours, masks = keyframes((RED, 3), (GREEN, 0))
    check(canvas, [*colours, shade(2), shade(3), shade(4), WHITE], masks + [MAKE] * 4)


def test_a_reference_is_taken_before_skipping(painted):
    files = {"a.src.png": png(RED, hole=LEFT, size=(32, 21)), **MOTION}
    canvas = painted(files, reference_image="", skip_index=1, extra_control_video="motion.mp4")
    check(canvas, [shade(n) for n in range(9)], [MAKE] * 9)
    assert canvas.reference.shape == (1, 21, 32, 3)
    assert_frames(canvas.reference, [left(WHITE, RED)])


def test_a_reference_by_path(painted, folders):
    path = folders.input / "batch/refs/cat.png"
    assert_frames(painted({**CLIP, "refs/cat.png": png(BLUE)}, reference_image=str(path)).reference, [BLUE])


@pytest.mark.parametrize("border", [0, 8])
def test_an_outpainted_extra_video_is_masked_only_in_its_border(painted, border):
    motion = saved(numbered(4, (32 - border, 16)), "webp", lossless=True)
    settings = {"extra_control_video": "m.webp", "extra_control_video_outpainting": [0, 0, 0, border]}
    canvas = painted({"a.src.png": png(RED), "m.webp": motion}, **settings)
    padded = [columns((border, WHITE), (32 - border, shade(n))) for n in range(4)]
    check(canvas, [RED, *padded], [KEEP, *[columns((border, MAKE), (32 - border, KEEP))] * 4])


def test_a_larger_extra_video_is_scaled(painted):
    canvas = painted({"a.src.png": png(RED), "m.mp4": video(numbered(4, (64, 32)))}, extra_control_video="m.mp4")
    check(canvas, [RED, *map(shade, range(4))], [KEEP] + [MAKE] * 4)


def test_one_video_as_source_and_as_motion(painted):
    canvas = painted(CLIP, skip_index=3, extra_control_video="a.src.mp4", extra_load_cap=3)
    check(canvas, [shade(n) for n in (3, 4, 0, 1, 2)], [KEEP] * 2 + [MAKE] * 3)


def test_a_psd_gives_keyframes_gaps_and_both_masks(painted):
    file = psd(
        ("3", picture(RED), True),
        ("sketch", picture(BLACK), False),
        ("mask", picture(BLUE, hole=LEFT), False),
        ("4", picture(GREEN), True),
        ("mask", picture(BLUE), False),
        ("extramask", picture(BLUE, hole=slice(30, 32)), False),
    )
    first, second = columns((30, RED), (2, WHITE)), columns((30, GREEN), (2, WHITE))
    masks = [columns((8, MAKE), (22, KEEP), (2, MAKE)), *[MAKE] * 3, columns((30, KEEP), (2, MAKE)), *[MAKE] * 4]
    check(painted({"a.src.psd": file}, cnet=-1), [first, *[WHITE] * 3, second, *[WHITE] * 4], masks)


def test_a_psd_layer_is_placed_on_the_canvas_whatever_group_it_is_in(painted):
    def arrange(document):
        hidden, moved, faint = document
        document.create_group([hidden], name="old").visible = False
        document.create_group([moved, faint], name="keys")
        moved.offset = 8, 0
        faint.opacity = 51

    file = psd(("9", picture(BLUE), True), ("3", picture(RED), True), ("0", picture(RED), True), change=arrange)
    canvas = painted({"a.src.psd": file}, mask_color=0)
    check(canvas, [left(BLACK, RED), *[BLACK] * 3, (40, 2, 2)], [left(MAKE, KEEP), *[MAKE] * 3, 204])


def test_a_psd_layer_is_seen_through_its_layer_mask(painted):
    def erase(document):
        (layer,) = document
        if layer.has_mask():
            layer.remove_mask()
        layer.create_mask(stripe(slice(8, 32)).convert("L"))

    check(
        painted({"a.src.psd": psd(("art", picture(RED), True), change=erase)}), [left(WHITE, RED)], [left(MAKE, KEEP)]
    )
