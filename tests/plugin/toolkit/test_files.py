"""The nodes that read and write files."""

import base64
import json

import av
import numpy as np
import pytest
from PIL import Image

from plugin.common.errors import UserError
from plugin.common.images import encode_image
from plugin.toolkit.json_dynamic.channels import send_to_channel
from plugin.toolkit.json_dynamic.handover import ImageReceiver, LoadImage, PreviewToLoad
from plugin.toolkit.json_dynamic.loader import JsonDynamicLoader
from plugin.toolkit.json_dynamic.saver import FastAbsoluteSaver
from plugin.toolkit.json_dynamic.video import VIDEO_FORMATS
from plugin.toolkit.output_lists.any_file import LoadAnyFile
from tests.plugin.hosts import write_tree

ORANGE = (0.8, 0.4, 0.2)


def frames(count, height=64, width=64):
    return np.full((count, height, width, 3), ORANGE, np.float32)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_files_are_found_by_name_folder_or_pattern(base):
    write_tree(base, {"input/b.txt": "b", "input/a [v2].txt": "a", "input/s/t/c.txt": "c", "output/d.txt": "d"})
    found = {path: LoadAnyFile().run(path)[0] for path in ("a [v2].txt", ".", "**\\*.txt", "*.txt [output]", "*.jpg")}
    assert list(found.values()) == [["a"], ["a", "b"], ["a", "b", "c"], ["d"], []]
    assert "No files found in '*.jpg'" in LoadAnyFile.VALIDATE_INPUTS("*.jpg")
    with pytest.raises(UserError, match="No files found"):
        LoadAnyFile().run("absent.txt")


@pytest.mark.parametrize("path", ["../user/a.txt", "../user/*", "../*/a.txt", "*/../../user/a.txt"])
def test_files_outside_the_allowed_folders_are_not_loaded(base, path):
    write_tree(base, {"user/a.txt": "mine", "input/s/b.txt": "b"})
    with pytest.raises(UserError, match=r"allowed_folders\.txt|after a wildcard"):
        LoadAnyFile().run(path)


def test_too_many_files_are_refused_rather_than_cut_short(base):
    write_tree(base, {f"input/{number}.txt": "" for number in range(1025)})
    assert "1,024 files" in LoadAnyFile.VALIDATE_INPUTS("*.txt")


def test_images_come_with_mask_and_metadata(base):
    text = {"prompt": '{"1": "猫"}', "parameters": "猫\nSteps: 4"}
    png = encode_image(Image.new("RGBA", (4, 2), (255, 0, 0, 0)), "png", text)
    jpeg = encode_image(Image.new("RGB", (4, 2)), "jpeg", text)
    write_tree(base, {"input/a.png": png, "input/b.jpg": jpeg, "input/c.bin": b"\x00\x01\xff"})
    contents, images, masks, metadata = LoadAnyFile().run("*")
    assert [base64.b64decode(content) for content in contents] == [png, jpeg, b"\x00\x01\xff"]
    assert [image.shape for image in images] == [(1, 2, 4, 3), (1, 2, 4, 3), (1, 64, 64, 3)]
    assert (images[0][0, 0, 0].tolist(), masks[0].min(), masks[1].max()) == ([1, 0, 0], 1, 0)
    of_png, of_jpeg, of_other = map(json.loads, metadata)
    assert (of_png["PNG:Prompt"], of_png["PNG:ImageWidth"]) == (text["prompt"], 4)
    assert (of_jpeg["EXIF:UserComment"], of_other["File:FileSize"]) == (text["parameters"], 3)


def test_sixteen_bit_grey_keeps_its_level_and_a_damaged_image_is_named(base):
    Image.fromarray(np.full((2, 2), 32768, np.uint16)).save(base / "input/depth.png")
    assert LoadAnyFile().run("depth.png")[1][0].mean() == pytest.approx(0.5, abs=0.001)
    (base / "input/cut.png").write_bytes(encode_image(Image.effect_noise((64, 64), 50), "png")[:500])
    with pytest.raises(UserError, match=r"cut\.png is a damaged image"):
        LoadAnyFile().run("cut.png")


def test_the_loader_keeps_numbers_and_writes_the_rest_as_text(base):
    saved = '{"i": 3, "f": 1.0, "b": true, "s": "猫", "n": null, "l": [1], "a, b": 2}'
    (base / "input/a.json").write_bytes(saved.encode("utf-16"))
    outputs = JsonDynamicLoader().run("a.json", 1, "i, f,b,s,n,l,absent")
    assert [repr(output) for output in outputs] == ["3", "1.0", "'true'", "'猫'", "'None'", "'[1]'", *["''"] * 26]
    assert JsonDynamicLoader().run("./input/a.json", 1, '["a, b"]')[0] == 2


def test_a_batch_entry_is_chosen_by_number_and_else_by_position(base):
    write_tree(base, {"input/a.json": {"batch_data": [{"v": "a", "sequence_number": "7"}, {"v": "b"}, {"v": "c"}]}})
    assert [JsonDynamicLoader().run("a.json", number, "v")[0] for number in (7, 1, 2, 99)] == ["a", "a", "b", "c"]


def test_an_absent_file_gives_empty_outputs_and_a_broken_one_its_line(base, caplog):
    assert set(JsonDynamicLoader().run("absent.json", 1, "v")) == {""}
    assert "absent.json" in caplog.text
    write_tree(base, {"input/a.json": '{\n"v" 1}', "input/b.json": "[1]"})
    with pytest.raises(UserError, match=r"a\.json, line 2"):
        JsonDynamicLoader().run("a.json")
    with pytest.raises(UserError, match="expected a JSON object"):
        JsonDynamicLoader().run("b.json")


def test_a_preview_comes_back_through_load_image_and_a_channel(base):
    mask = np.ones((8, 8), np.float32)
    shown = PreviewToLoad().run(frames(2), "..\\my: cat", mask, {"1": {}})["ui"]
    assert (shown["input_filename"], len(names_in(base / "temp"))) == (["my_ cat.png"], 2)
    image, loaded_mask = LoadImage().run("my_ cat.png")
    assert np.allclose(image, frames(1)) and loaded_mask.shape == (1, 64, 64) and loaded_mask.min() == 1
    send_to_channel("art", "my_ cat.png")
    assert ImageReceiver().run("art")[2] == "my_ cat.png"
    with pytest.raises(UserError, match="allowed folders"):
        send_to_channel("art", "../user/a.png")


def test_saved_images_count_on_and_never_replace_earlier_ones(base):
    for _ in range(2):
        FastAbsoluteSaver().run(frames(2), output_path="output/set", save_metadata_png=True, prompt={"1": {}})
        FastAbsoluteSaver().run(frames(1), "F:12 | Score: 340.5", output_path="scored", filename_with_score=True)
    assert names_in(base / "output/set") == [f"frame_000{number}.png" for number in (1, 2, 3, 4)]
    assert ["prompt" in Image.open(base / f"output/set/frame_000{number}.png").info for number in (1, 2)] == [
        True,
        False,
    ]
    assert names_in(base / "output/scored") == ["frame_0012_340 (2).png", "frame_0012_340.png"]
    assert Image.open(base / "output/scored/frame_0012_340.png").info["sharpness_score"] == "340.5"


def test_without_counting_the_names_are_fixed(base):
    for _ in range(2):
        FastAbsoluteSaver().run(frames(1), output_path="", save_format="webp", auto_increment=False)
    assert names_in(base / "output") == ["frame_0000.webp"]
    assert Image.open(base / "output/frame_0000.webp").getpixel((0, 0)) == (204, 102, 51)


@pytest.mark.parametrize("widgets", [{"output_path": "../art"}, {"output_path": "", "filename_prefix": "../art/x"}])
def test_the_saver_writes_elsewhere_only_once_the_folder_is_listed(base, widgets):
    with pytest.raises(UserError, match=r"allowed_folders\.txt"):
        FastAbsoluteSaver().run(frames(1), **widgets)
    assert not (base / "art").exists()
    write_tree(base, {"user/lora-manager/allowed_folders.txt": str(base / "art")})
    FastAbsoluteSaver().run(frames(1), **widgets)
    assert len(names_in(base / "art")) == 1


@pytest.mark.parametrize("save_format", VIDEO_FORMATS)
def test_each_video_format_plays_back_with_its_colours_and_sound(base, save_format):
    audio = {"waveform": np.zeros((1, 2, 44100), np.float32), "sample_rate": 44100}
    widgets = {"output_path": "", "save_format": save_format, "video_fps": 10, "save_workflow_metadata": True}
    FastAbsoluteSaver().run(frames(5, 161, 192), audio=audio, prompt={"1": "a=b;"}, **widgets)
    (path,) = (base / "output").iterdir()
    assert path.name == f"frame_0001.{VIDEO_FORMATS[save_format].extension}"
    with av.open(str(path)) as video:
        decoded = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
        assert len(decoded) == 5
        assert decoded[-1][80, 80] / 255 == pytest.approx(ORANGE, abs=0.02)
        if save_format != "gif":
            assert {key.lower(): value for key, value in video.metadata.items()}["prompt"] == '{"1": "a=b;"}'
            assert len(video.streams.audio) == 1
            assert video.duration / av.time_base == pytest.approx(0.5, abs=0.1)
