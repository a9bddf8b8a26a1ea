"""The nodes in real ComfyUI, with the manager that the plugin starts."""

import json

import av
import pytest

from plugin.batches.nodes import OUTPUTS
from tests.plugin.batches.assets import BLUE, GREEN, RED, WHITE, numbered, png, video
from tests.plugin.hosts import CHECKOUT, PromptFailed, eventually, node

OUT = {name: ["batch", slot] for slot, name in enumerate(OUTPUTS)}
FIVE_FRAMES = {"default": {"positive": "it moves", "frames": [4]}}


@pytest.fixture
def batch(comfyui, request):
    """Writes files into a folder of the test's own, and gives a prompt with a node that reads it."""
    folder = request.node.originalname
    (comfyui.base / "output/sampled.txt").unlink(missing_ok=True)

    def prepare(files, **inputs):
        comfyui.write({f"input/{folder}/{name}": content for name, content in files.items()})
        inputs = {"folder": folder, "run": "one item", "index": 0, "skip_finished": True, **inputs}
        return {"batch": node("LoraManagerVideoBatch", **inputs)}

    prepare.results = comfyui.base / "output/video_batches" / folder
    return prepare


def vace(control_video):
    sizes = {name: OUT[name] for name in ("width", "height", "length", "control_masks", "reference_image")}
    models = {"positive": ["models", 1], "negative": ["models", 1], "vae": ["models", 0]}
    return {
        "models": node("BatchTestModels"),
        "vace": node("WanVaceToVideo", **models, **sizes, control_video=control_video, batch_size=1, strength=1),
        "facts": node("BatchTestVace", conditioning=["vace", 0], latent=["vace", 2]),
    }


SAVING = {
    "sampler": node("BatchTestSampler", images=OUT["control_video"], stem=OUT["stem"]),
    "video": node("CreateVideo", images=["sampler", 0], fps=OUT["fps"]),
    "save": node("SaveVideo", video=["video", 0], filename_prefix=OUT["filename_prefix"], format="auto", codec="auto"),
}


def wait_for_the_queue(comfyui):
    eventually(lambda: comfyui.get("/prompt")["exec_info"]["queue_remaining"] == 0)


def sampled(comfyui):
    """Waits for the queue to empty, and gives the notes of the test's sampler."""
    wait_for_the_queue(comfyui)
    return (comfyui.base / "output/sampled.txt").read_text().splitlines()


def test_wan_vace_to_video_accepts_an_item(comfyui, batch):
    settings = {"positive": "猫", "negative": "blur", "frames": [7, 0], "fps": "12", "outpaint_left": 32}
    prompt = batch({"a.src.png": png(RED), "b.src.png": png(BLUE), "b.txt": settings}, index=1, negative="text")
    values = [OUT[name] for name in ("positive", "negative", "width", "height", "length", "fps", "stem")]
    (facts,), *shown = comfyui.show({**prompt, **vace(OUT["control_video"])}, ("facts", 0), *values)
    assert shown == [["猫"], ["blur, text"], ["64"], ["16"], ["9"], ["12.0"], ["b"]]
    assert json.loads(facts) == {
        "latent": [1, 16, 3, 2, 8],
        "frames": [1, 32, 3, 2, 8],
        "finite": True,
        "mask": [1] * 3,
    }


def test_wan_vace_to_video_accepts_a_reference_and_a_mask(comfyui, batch):
    files = {
        "a.src.mp4": video(numbered(5)),
        "a.mask.png": png(RED, hole=slice(0, 8)),
        "r.png": png(RED, size=(50, 70)),
    }
    prompt = {**batch({**files, "a.txt": {"reference_image": "r.png"}}), **vace(OUT["control_video"])}
    (facts,), trim = comfyui.show(prompt, ("facts", 0), ("vace", 3))
    assert (json.loads(facts)["mask"], trim) == ([0, 0.25, 0.25], ["1"])


def test_only_the_preprocessor_that_an_item_names_is_run(comfyui, batch):
    files = {f"{stem}.src.png": png(RED) for stem in "abcd"} | {"b.mask.png": png(RED, hole=slice(0, 8))}
    files["index.json"] = {"b": {"cnet": 2}, "c": {"cnet": 9}, "d": {"cnet": 1}}
    presets = {"preset_1": ["broken", 0], "preset_2": ["invert", 0], "other_preset": ["green", 0]}
    graph = {
        "broken": node("ImageFromBatch", image=OUT["reference_image"], batch_index=0, length=1),
        "invert": node("ImageInvert", image=OUT["preset_frames"]),
        "green": node("EmptyImage", width=100, height=70, batch_size=1, color=0x0AC80A),
        "presets": node("LoraManagerVideoBatchPresets", item=OUT["item"], **presets),
        "pixels": node("BatchTestPixels", images=["presets", 0]),
        **vace(["presets", 0]),
    }

    def corners(index):
        (pixels,), _, preset = comfyui.show(
            {**batch(files, index=index), **graph}, ("pixels", 0), ("facts", 0), OUT["preset"]
        )
        return [tuple(pixel) for pixel in json.loads(pixels)[0]], preset

    assert corners(0) == ([RED, RED], ["0"])
    assert corners(1) == ([(55, 245, 245), RED], ["2"])
    assert corners(2) == ([GREEN, GREEN], ["9"])
    del graph["presets"]["inputs"]["preset_1"], graph["presets"]["inputs"]["other_preset"]
    with pytest.raises(PromptFailed, match="uses preset 1. Pass preset_frames through a preprocessor into preset_1"):
        corners(3)
    assert "save" not in comfyui.run({**batch({}, index=3), **SAVING})
    with pytest.raises(PromptFailed, match="b uses preset 2. Connect `item` to a Video Batch Presets node"):
        comfyui.run({**batch({}, index=1), **SAVING})


def test_all_items_run_in_turn_past_bad_ones_and_resume(comfyui, batch):
    undecodable = bytearray(png(RED))
    undecodable[45:55] = b"\xff" * 10
    files = {f"{stem}.src.png": png(RED) for stem in ("a", "b", "d.v2", "e", "f")} | {"c.src.png": bytes(undecodable)}
    files |= {"index.json": FIVE_FRAMES, "b.txt": "{broken", "e.txt": {"fps": 8}, "f.txt": {"frames": [3]}}
    prompt = {**batch(files, run="all in turn"), **SAVING}
    comfyui.run(prompt)
    assert sampled(comfyui) == ["a 0", "d.v2 0", "e 0"]
    assert "c.src.png cannot be decoded" in comfyui.log
    *_, last = comfyui.get("/history").values()
    assert "Skipped for problems, which the log lists: b, f." in last["outputs"]["batch"]["text"][0]
    with av.open(batch.results / "e_00001_.mp4") as result:
        assert (result.streams.video[0].frames, result.streams.video[0].average_rate) == (5, 8)

    # As if the machine had stopped while it saved.
    cut = batch.results / "d.v2_00001_.mp4"
    cut.write_bytes(cut.read_bytes()[:200])
    batch({"b.txt": {}})
    comfyui.run(prompt)
    assert sampled(comfyui)[3:] == ["b 0", "d.v2 0"]


def example_prompt(comfyui):
    """The example workflow as ComfyUI would queue it, with stand-ins for what needs Wan's weights."""
    stand_ins = {"VAELoader": "BatchTestModels", "CLIPTextEncode": "BatchTestEncode", "KSampler": "BatchTestKSampler"}
    workflow = json.loads((CHECKOUT / "example_workflows/Video batch for Wan VACE.json").read_text())
    links = {link[0]: [str(link[1]), link[2]] for link in workflow["links"]}
    prompt = {}
    for saved in workflow["nodes"]:
        if saved["type"] == "Note":
            continue
        kind = stand_ins.get(saved["type"], saved["type"])
        sockets = comfyui.get(f"/object_info/{kind}")[kind]["input"]
        declared = sockets["required"] | sockets.get("optional", {})
        plain = ("INT", "FLOAT", "STRING", "BOOLEAN", "COMBO")
        widgets = [name for name, (kind, *_) in declared.items() if isinstance(kind, list) or kind in plain]
        inputs = dict(zip(widgets, saved.get("widgets_values", []), strict=False))
        inputs |= {
            put["name"]: links[put["link"]] for put in saved["inputs"] if put["link"] and put["name"] in declared
        }
        prompt[str(saved["id"])] = node(kind, **inputs)
    return prompt


def test_the_example_workflow_saves_a_video_for_each_item(comfyui):
    files = {"cat.src.png": png(RED), "cat.txt": {"frames": [8]}, "edges.src.mp4": video(numbered(5))}
    files["edges.txt"] = {"cnet": 1, "reference_image": "cat.src.png"}
    comfyui.write({f"input/video_batch/{name}": content for name, content in files.items()})
    comfyui.run(example_prompt(comfyui))
    wait_for_the_queue(comfyui)
    for stem, frames in (("cat", 9), ("edges", 5)):
        with av.open(comfyui.base / f"output/video_batches/video_batch/{stem}_00001_.mp4") as result:
            stream = result.streams.video[0]
            assert (stream.frames, stream.width, stream.height) == (frames, 32, 16)


def test_cancel_ends_the_batch(comfyui, batch):
    files = {"index.json": FIVE_FRAMES, "slow.src.png": png(RED), "then.src.png": png(RED)}
    comfyui.post("/prompt", {"prompt": {**batch(files, run="all in turn"), **SAVING}})
    eventually((comfyui.base / "output/sampled.txt").exists)
    comfyui.post("/interrupt", {})
    assert [line.split()[0] for line in sampled(comfyui)] == ["slow"]
    assert "The batch was cancelled" in comfyui.log


def test_one_item_is_loaded_again_only_when_it_changes(comfyui, batch):
    files = {"index.json": FIVE_FRAMES, "a.src.png": png(RED)}
    prompt = {**batch(files), "sampler": SAVING["sampler"], "pixels": node("BatchTestPixels", images=["sampler", 0])}

    def colours():
        return [tuple(frame[0]) for frame in json.loads(comfyui.show(prompt, ("pixels", 0))[0][0])]

    assert colours() == colours() == [RED, *[WHITE] * 4]
    assert len(sampled(comfyui)) == 1
    batch({"a.src.png": png(BLUE)})
    assert colours()[0] == BLUE
    batch({"a.txt": {"frames": [8]}})
    assert len(colours()) == 9


def test_what_cannot_run_says_why(comfyui, batch):
    files = {"a.src.png": png(RED), "a.txt": {"frames": ["79"]}}
    for inputs, reason in (
        ({}, "a: 80 frames: use 80 instead of 79 to get 81"),
        ({"run": "all in turn"}, "a: 80 frames"),
        ({"index": 1}, "has no item 1. It has 1 item"),
        ({"folder": "gone"}, "gone is not a folder"),
        ({"folder": ""}, "There are no items"),
        ({"folder": str(comfyui.base)}, "outside the allowed folders"),
    ):
        with pytest.raises(PromptFailed, match=reason):
            comfyui.show(batch(files, **inputs), OUT["stem"])


def test_two_folders_in_turn_are_refused(comfyui, batch):
    prompt = batch({"a.src.png": png(RED), "b.src.png": png(RED)}, run="all in turn")
    other = node("LoraManagerVideoBatch", **prompt["batch"]["inputs"], negative="other")
    with pytest.raises(PromptFailed, match="only one folder in turn"):
        comfyui.show({**prompt, "other": other}, OUT["stem"], ("other", 9))
    wait_for_the_queue(comfyui)
