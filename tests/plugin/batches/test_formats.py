"""The planner counts frames without decoding, and the node decodes. Here they must agree on real files."""

import io
import random

import av
import numpy as np
import pytest
from PIL import Image, ImageOps

from plugin.batches.planner import Batch
from plugin.batches.video import video_frames
from plugin.common.errors import UserError
from plugin.manager import manager
from plugin.manager.client import Endpoint
from tests.plugin.batches.assets import (
    BLACK,
    RED,
    WHITE,
    assert_frames,
    columns,
    numbered,
    picture,
    png,
    saved,
    shade,
    stripe,
    video,
)
from tests.plugin.hosts import write_tree

LOSSY = 12
REORDERED = {"codec": "libx264", "options": {"crf": "10", "x264-params": "keyint=10:bframes=3:b-adapt=0:scenecut=0"}}
OPEN_GOP = {"codec": "libx264", "options": {"x264-params": REORDERED["options"]["x264-params"] + ":open-gop=1:crf=10"}}
VIDEOS = {
    "h264.mp4": ("mp4", REORDERED),
    "open-gop.mp4": ("mp4", OPEN_GOP),
    "prores.mov": ("mov", {"codec": "prores_ks", "pixels": "yuv422p10le"}),
    "vp8.webm": ("webm", {"codec": "libvpx", "options": {"g": "10"}}),
    "vp9.webm": ("webm", {"codec": "libvpx-vp9", "options": {"g": "10", "crf": "4"}}),
    "mjpeg.avi": ("avi", {"codec": "mjpeg", "pixels": "yuvj420p"}),
    "mpeg4.avi": ("avi", {"codec": "mpeg4"}),
    "h264.avi": ("avi", REORDERED),
}


@pytest.mark.parametrize("name", VIDEOS)
def test_a_video_is_resampled_and_cut(painted, name):
    container, encoding = VIDEOS[name]
    canvas = painted({f"a.src.{container}": video(numbered(72), container, fps=24, **encoding)}, skip_index=-29)
    assert_frames(canvas.video, [shade(n * 3 // 2) for n in range(19, 48)], LOSSY)


@pytest.mark.parametrize("name", VIDEOS)
def test_any_choice_of_frames_is_found(tmp_path, name):
    container, encoding = VIDEOS[name]
    write_tree(tmp_path, {name: video(numbered(100), container, **encoding)})
    chance = random.Random(name)
    for _ in range(12):
        wanted = sorted(chance.sample(range(100), chance.randint(1, 12)))
        frames = dict(video_frames(tmp_path / name, wanted))
        assert_frames(np.array([frames[index] for index in wanted], "f") / 255, [*map(shade, wanted)], LOSSY)


def test_only_the_frames_from_the_keyframe_before_are_decoded(painted):
    file = video(numbered(200), codec="libx264", options={"x264-params": "keyint=10:bframes=0:scenecut=0"})
    # No decoder would take these packets.
    with av.open(io.BytesIO(file)) as container:
        unused = [(p.pos, p.size) for n, p in enumerate(container.demux()) if p.size and not 150 <= n < 158 and n]
    damaged = bytearray(file)
    for start, size in unused:
        damaged[start : start + size] = b"\xff" * size
    canvas = painted({"a.src.mp4": bytes(damaged)}, skip_index=153, load_cap=5)
    assert_frames(canvas.video, [shade(n) for n in range(153, 158)], LOSSY)
    with pytest.raises(UserError, match=r"Frame 20 of .*a\.src\.mp4 cannot be decoded"):
        painted({}, skip_index=20, load_cap=5)


def test_frames_that_an_edit_list_trims_off_are_left_out(painted):
    canvas = painted({"a.src.mp4": video(numbered(30), start=-13, **REORDERED)})
    assert_frames(canvas.video, [shade(n) for n in range(13, 30)], LOSSY)


def test_a_slower_video_repeats_its_frames(painted):
    assert_frames(painted({"a.src.mp4": video(numbered(3), fps=8)}, load_cap=5).video, [*map(shade, (0, 0, 1, 1, 2))])


@pytest.mark.parametrize(
    ("name", "options"),
    [("gif", {}), ("apng", {}), ("apng", {"default_image": True})],
    ids=["gif", "apng", "apng with a cover"],
)
def test_an_animation_follows_its_delays(painted, name, options):
    frames = [picture(BLACK)] * len(options) + numbered(3)
    file = saved(frames, name.replace("apng", "png"), duration=[100, 300, 100], **options)
    assert_frames(painted({f"a.src.{name}": file}, fps=10).video, [*map(shade, (0, 1, 1, 1, 2))])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_is_turned_as_its_exif_says(painted, orientation):
    stored, exif = stripe(slice(0, 8)), Image.Exif()
    stored.paste(BLACK, (0, 0, 32, 8))
    exif[0x112] = orientation
    stored.info["exif"] = exif.tobytes()
    canvas = painted({"a.src.jpg": saved(stored, "jpeg", exif=exif, quality=100)})
    assert_frames(canvas.video, [ImageOps.exif_transpose(stored)], 2)


@pytest.mark.parametrize("degrees", [90, 180, -90])
def test_a_phone_video_is_turned_as_players_turn_it(painted, degrees):
    file = video([stripe(slice(0, 8))], prepare=lambda stream: stream.set_display_rotation(degrees))
    assert_frames(painted({"a.src.mp4": file}).video, [stripe(slice(0, 8)).rotate(degrees, expand=True)])


def test_pictures_of_other_colour_types(painted):
    palette = stripe(slice(0, 8)).convert("P")
    files = {
        "a.src/1.png": saved(Image.fromarray(np.full((16, 32), 100 * 257, np.uint16))),
        "a.src/2.png": saved(palette, transparency=palette.getpixel((31, 0))),
        "a.src/3.jpg": saved(picture(RED).convert("CMYK"), "jpeg"),
        "a.src/4.png": saved(picture(RED), "webp", lossless=True),
        "a.src/5.png": saved(Image.new("LA", (32, 16), (7, 255))),
    }
    canvas = painted(files, mask_color=50)
    assert_frames(canvas.video, [100, columns((8, WHITE), (24, (50, 50, 50))), RED, RED, 7], 2)
    assert_frames(canvas.mask, [0, columns((8, 0), (24, 255)), 0, 0, 0])


def test_files_outside_the_allowed_folders_are_refused(painted, folders, tmp_path):
    write_tree(tmp_path, {"private/cat.png": png(RED)})
    with pytest.raises(UserError, match="cat.png is outside the allowed folders"):
        painted({"a.src.png": png(RED)}, reference_image="../../private/cat.png")
    for option in ("folder", "index_file", "search_root", "output_folder"):
        with pytest.raises(UserError, match="outside the allowed folders"):
            Batch(folders, **{"folder": "batch", option: str(tmp_path / "private")})


def test_a_remote_manager_is_given_its_own_paths(library, folders, tmp_path):
    write_tree(tmp_path, {"server/batch/a.src.png": png(RED)})
    manager().connect(Endpoint(library.url, is_remote=True, path_mappings={f"{tmp_path}/server/": str(folders.input)}))
    batch = Batch(folders, "batch")
    (task,) = batch.next().tasks
    assert list(batch.files_of(task["job"]).values()) == [folders.input / "batch/a.src.png"]


def test_any_number_of_finished_items_is_passed_over(library, folders):
    write_tree(folders.input, {f"batch/{n:03}.src.png": png(RED) for n in range(130)})
    write_tree(folders.output, {f"video_batches/batch/{n:03}_00001_.png": png(RED) for n in range(129)})
    turn = Batch(folders, "batch").next(skip_finished=True)
    assert [task["index"] for task in turn.tasks] == list(range(130))
    assert [task["item"]["stem"] for task in turn.tasks if task["job"]] == ["129"]
