"""Save Image and the usage report with a real manager, and without ComfyUI."""

import json
import subprocess
import sys
import threading
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from plugin.common.errors import UserError
from plugin.common.results import Result, record, recorded, recorded_items
from plugin.library.metadata.details import DebugMetadata, MetadataOverwrite
from plugin.library.metadata.file_names import pattern_values, place_of
from plugin.library.metadata.save_image import RemoteSaveImage, SaveImage
from plugin.library.metadata.usage import RunReporter
from plugin.manager import manager
from plugin.manager.client import Endpoint
from tests.plugin.hosts import CHECKOUT, free_port, node, safetensors

IMAGES = np.full((2, 8, 16, 3), 0.5, np.float32)
WORKFLOW = {"workflow": {"nodes": [], "note": "墨"}}
SEED = 2**64 - 1


def text_to_image(text="a 猫 😀"):
    sampling = {"seed": SEED, "steps": 4, "cfg": 2.5, "sampler_name": "dpmpp_2m", "scheduler": "karras"}
    return {
        "1": node("CheckpointLoaderSimple", ckpt_name="sdxl/base.safetensors"),
        "2": node("LoraLoader", model=["1", 0], lora_name="saved/wash.safetensors", strength_model=0.75),
        "3": node("CLIPTextEncode", clip=["1", 1], text=text),
        "4": node("KSampler", model=["2", 0], positive=["3", 0], **sampling),
        "5": node("Save Image (LoraManager)", images=["4", 0]),
    }


@pytest.fixture
def stocked(library):
    sidecar = {"base_model": "Pony", "civitai": {"id": 22, "modelId": 2}}
    weights = safetensors({"wash": ([1], [1.0])})
    library.write({"models/loras/saved/wash.safetensors": weights, "models/loras/saved/wash.metadata.json": sidecar})
    library.rescan()
    return library


@pytest.fixture
def absent_manager():
    manager().connect(Endpoint(f"http://127.0.0.1:{free_port()}"))
    yield
    manager.cache_clear()


def save(base, saver=SaveImage, prompt=None, **widgets):
    shown = saver().run(IMAGES, prompt or text_to_image(), "5", WORKFLOW, **widgets)["ui"]["images"]
    return [base / "output" / image["subfolder"] / image["filename"] for image in shown]


def test_inspect_reads_what_was_saved_in_each_format(base, stocked):
    paths = [save(base, file_format=kind, embed_workflow=True)[0] for kind in ("png", "jpeg", "webp")]
    assert [path.name for path in paths] == ["ComfyUI_00001_.png", "ComfyUI_00003_.jpg", "ComfyUI_00005_.webp"]
    command = ["deno", "run", "-A", "main.ts", "inspect", "--json", "--data-dir", base / "data", *paths]
    expected = {
        "tool": "comfyui",
        "prompt": "a 猫 😀",
        "seed": str(SEED),
        "steps": 4,
        "cfg_scale": 2.5,
        "model": "base",
    }
    read = json.loads(subprocess.check_output(command, cwd=CHECKOUT))
    assert [{key: image[key] for key in expected} for image in read] == [expected] * 3
    loras = [[(lora["name"], lora["weight"], lora["civitai_version_id"]) for lora in image["loras"]] for image in read]
    assert loras == [[("wash", 0.75, 22)]] * 3
    png, jpeg, webp = map(Image.open, paths)
    assert set(png.text) == {"parameters", "workflow"} and json.loads(png.text["workflow"]) == WORKFLOW["workflow"]
    assert webp.getexif()[270] == f"Workflow:{png.text['workflow']}" and 270 not in jpeg.getexif()


def test_nothing_is_stored_that_was_not_asked_for(base, stocked):
    assert set(Image.open(save(base)[0]).text) == {"parameters"}
    assert Image.open(save(base, save_with_metadata=False)[0]).text == {}
    sys.modules["comfy.cli_args"].args.disable_metadata = True
    assert Image.open(save(base, embed_workflow=True)[0]).text == {}


def test_the_remote_node_lists_hashes(base, stocked):
    assert 'Lora hashes: "wash: ' in Image.open(save(base, RemoteSaveImage)[0]).text["parameters"]


def test_names_follow_their_patterns(base, stocked):
    prefix = "%model%\\%pprompt:5%_%seed%_%width%_%batch_num%"
    for _ in range(2):
        paths = save(base, prompt=text_to_image("a/b:\n cat"), filename_prefix=prefix, add_counter_to_filename=False)
    assert sorted((base / "output/base").iterdir()) == paths
    assert [path.name for path in paths] == [f"a_b__{SEED}_16_{number}.png" for number in (0, 1)]


@pytest.mark.parametrize(
    ("prefix", "place"),
    [
        ("%date%", "20260304150607"),
        ("%date:yy-MM-dd/hh:mm%", "26-03-04/15_06"),
        ("100% %year%-%month% %other%", "100% 2026-03 %other%"),
        ("%model:5%%nprompt%_%seed%_%height%", "model_0_1216"),
        ("%pprompt%/con", f".._{'猫' * 75}/_con"),
    ],
)
def test_any_pattern_gives_a_valid_name(base, prefix, place):
    values = pattern_values({"prompt": "../" + "猫" * 200, "size": "832x1216"}, 16, 8)
    folder, name = place_of(prefix, values, datetime(2026, 3, 4, 15, 6, 7))
    assert folder / name == base / "output" / place


@pytest.mark.parametrize(("prefix", "cause"), [("../a", r"allowed_folders\.txt"), ("%model:x%", "needs a number")])
def test_a_name_that_cannot_be_used_is_explained(base, absent_manager, prefix, cause):
    with pytest.raises(UserError, match=cause):
        save(base, filename_prefix=prefix)


def test_an_image_is_saved_while_the_manager_is_away(base, absent_manager, caplog):
    paths = save(base, save_as_recipe=True, embed_workflow=True)
    assert [set(Image.open(path).text) for path in paths] == [{"workflow"}] * 2
    assert "saved without its settings" in caplog.text and "No recipe was made" in caplog.text
    assert "cannot be reached" in DebugMetadata().run(IMAGES)["ui"]["metadata"][0]["error"]


def test_a_prompt_that_is_too_long_for_a_jpeg_does_not_cost_the_image(base, stocked, caplog):
    assert len(save(base, prompt=text_to_image("cat " * 9000), file_format="jpeg")) == 2
    assert "too long for a JPEG" in caplog.text


def test_each_image_becomes_a_recipe(base, stocked):
    save(base, prompt=text_to_image("kept"), save_as_recipe=True, save_with_metadata=False)
    kept = [recipe for recipe in stocked.get("/api/lm/recipes")["items"] if recipe["gen_params"]["prompt"] == "kept"]
    assert [[lora["file_name"] for lora in recipe["loras"]] for recipe in kept] == [["wash"]] * 2


def test_markers_in_subgraphs_and_wired_overwrites_are_heeded(stocked):
    prompt = {
        **text_to_image(),
        "8:3": node("PrimitiveString", value="marked"),
        "6": node("SomeonesSeed"),
        "7": node("Metadata Overwrite (LoraManager)", seed=["6", 0], steps=0),
    }
    inner = {"id": "inner", "nodes": [{"id": 3, "properties": {"lm_marker_role": "meta_positive_prompt"}}]}
    workflow = {"nodes": [{"id": 8, "type": "inner"}, None], "definitions": {"subgraphs": [inner]}}
    assert MetadataOverwrite().run(prompt, "7", seed=42, steps=0, clip_skip=-25, model=object()) == ({"seed": 42},)
    (shown,) = DebugMetadata().run(IMAGES, prompt, "5", {"workflow": workflow})["ui"]["metadata"]
    assert (shown["prompt"], shown["seed"], shown["steps"]) == ("marked", "42", 4)


def test_results_belong_to_their_run_and_their_item(monkeypatch):
    def executing(prompt_id, list_index):
        context = SimpleNamespace(prompt_id=prompt_id, list_index=list_index)
        host = SimpleNamespace(get_executing_context=lambda: context)
        monkeypatch.setitem(sys.modules, "comfy_execution.utils", host)

    prompt = {"1": node("Text (LoraManager)", text="{a|b}")}
    for run, index, text in (("first", 0, "a"), ("second", 0, "b"), ("second", 1, "c")):
        executing(run, index)
        record(prompt, "1", Result(text=text))
    assert recorded_items(prompt, "first") == {"1": {0: Result(text="a")}}
    for index, text in enumerate("bcc"):
        executing("cached", index)
        assert recorded(prompt) == {"1": Result(text=text)}
    assert recorded({"1": node("Text (LoraManager)", text="other")}) == {}


def test_successful_runs_are_counted_once_the_manager_is_back(stocked):
    def totals():
        data = stocked.get("/api/lm/get-usage-stats")["data"]
        return np.array([data["total_executions"], sum(lora["total"] for lora in data["loras"].values())])

    before, queue = totals(), SimpleNamespace(mutex=threading.RLock(), history={})
    reporter = RunReporter(queue)
    manager().fail("It is away.")
    for run, status in (("a", "success"), ("b", "error"), ("c", "success")):
        queue.history[run] = {"prompt": (0, run, text_to_image(), {}, ["5"]), "status": {"status_str": status}}
        reporter.collect()
        reporter.deliver()
    assert (totals() - before).tolist() == [0, 0]
    manager().connect(Endpoint(stocked.url))
    reporter.collect()
    reporter.deliver()
    assert (totals() - before).tolist() == [2, 2]
