"""Every library node in real ComfyUI, with the manager that the plugin started."""

import json
import shutil

import pytest

from tests.plugin.hosts import PromptFailed, node, safetensors
from tests.plugin.library.support import listing, lm, lora_files, row

TINY = {"tiny": node("TinyModel")}


@pytest.fixture(scope="module")
def comfy(comfyui):
    other = safetensors({f"lora_unet_elsewhere.lora_{part}.weight": ([1, 1], [1]) for part in ("up", "down")})
    comfyui.write(
        {
            **lora_files("real/one", 1, "first word"),
            **lora_files("real/ten", 10, "second word"),
            "models/loras/misfit.safetensors": other,
            "manager/wildcards/animal.txt": "heron",
        }
    )
    comfyui.rescan()
    return comfyui


def shown(comfy, prompt, *links):
    return [texts[0] for texts in comfy.show(prompt, *links)]


def weigh(model, **more):
    return {"weight": node("PatchedWeight", model=[model, 0], **more)}


@pytest.mark.parametrize("suffix", ["(LoraManager)", "(Remote, LoraManager)"])
def test_loras_change_the_weights(comfy, suffix):
    prompt = {
        **TINY,
        "stack": node(f"Lora Stacker {suffix}", **listing(row("one", 0.5))),
        "both": lm("Lora Stack Combiner", lora_stack1=["stack", 0], lora_stack7=["stack", 0]),
        "load": node(
            f"Lora Loader {suffix}", model=["tiny", 0], lora_stack=["both", 0], **listing(row("real\\ten", 0.2))
        ),
        "text": lm("Text", text="<lora:{one|one}:-0.25>"),
        "more": node(f"LoRA Text Loader {suffix}", model=["load", 0], lora_syntax=["text", 0]),
        "words": lm(
            "TriggerWord Toggle",
            group_mode=True,
            default_active=True,
            allow_strength_adjustment=False,
            trigger_words=["load", 2],
            orinalMessage="first word,, second word",
            toggle_trigger_words={"__value__": [{"text": "second word", "active": True}]},
        ),
        "info": lm("Lora Info", lora_source=["load", 0]),
        **weigh("more"),
    }
    assert shown(comfy, prompt, ("weight", 0), ("load", 3), ("words", 0)) == [
        str(1 + 0.5 + 0.5 + 2 - 0.25),
        "<lora:one:0.5> <lora:one:0.5> <lora:ten:0.2>",
        "second word",
    ]


def test_hooks_change_the_weights(comfy):
    prompt = {
        **TINY,
        "first": lm("Create Hook LoRA", **listing(row("one", 0.5), row("ten", 0))),
        "second": lm("Create Hook LoRA", prev_hooks=["first", 0], **listing(row("ten", 0.1))),
        **weigh("tiny", hooks=["second", 0]),
    }
    assert shown(comfy, prompt, ("weight", 0), ("first", 2)) == ["2.5", "<lora:one:0.5>"]


@pytest.mark.parametrize("suffix", ["(LoraManager)", "(Remote, LoraManager)"])
def test_pools_and_wan_selections_run(comfy, suffix):
    config = {"count_mode": "fixed", "count_fixed": 2, "execution_seed": 5, "model_strength_min": 1}
    prompt = {
        **TINY,
        "pool": node(f"Lora Pool {suffix}", pool_config={"filters": {"folders": {"include": ["real"]}}}),
        "draw": node(
            f"Lora Randomizer {suffix}", randomizer_config=config, loras={"__value__": []}, pool_config=["pool", 0]
        ),
        "cycle": node(f"Lora Cycler {suffix}", cycler_config={"current_index": 2}, pool_config=["pool", 0]),
        "both": lm("Lora Stack Combiner", lora_stack1=["draw", 0], lora_stack2=["cycle", 0]),
        "load": lm("Lora Loader", model=["tiny", 0], lora_stack=["both", 0], **listing()),
        "wan": node(f"WanVideo Lora Select {suffix}", low_mem_load=False, merge_loras=True, **listing(row("one"))),
        "wan2": node(
            f"WanVideo Lora Select From Text {suffix}",
            low_mem_load=False,
            merge_lora=True,
            lora_syntax="<lora:ten:1>",
            prev_lora=["wan", 0],
        ),
        "paths": lm("LoRA Syntax → Path", lora_syntax=["wan", 2]),
        **weigh("load"),
    }
    weight, wan, paths = shown(comfy, prompt, ("weight", 0), ("wan2", 0), ("paths", 0))
    assert weight == "22.0"
    assert [selected["name"] for selected in json.loads(wan)] == ["real/one", "real/ten"]
    assert paths == str(comfy.base / "models/loras/real/one.safetensors")


def test_a_missing_lora_is_refused_before_the_run(comfy):
    prompt = {**TINY, "load": lm("Lora Loader", model=["tiny", 0], **listing(row("ten_v2"))), **weigh("load")}
    with pytest.raises(PromptFailed, match=r"custom_validation_failed.*ten_v2.*real/ten\.safetensors"):
        comfy.show(prompt, ("weight", 0))


def test_a_lora_that_does_not_fit_is_reported(comfy):
    prompt = {**TINY, "load": lm("Lora Loader", model=["tiny", 0], **listing(row("misfit"), row("one")))}
    (warning,) = comfy.run({**prompt, "show": node("PreviewAny", source=["load", 3])})["load"]["warnings"]
    assert "misfit.safetensors changed nothing" in warning


def test_a_renamed_lora_and_its_edited_words_reach_a_workflow_that_has_run(comfy):
    comfy.write(lora_files("old-name", 3, "before"))
    comfy.rescan()
    prompt = {**TINY, "load": lm("Lora Loader", model=["tiny", 0], **listing(row("old-name"))), **weigh("load")}
    assert shown(comfy, prompt, ("weight", 0), ("load", 2)) == ["4.0", "before"]
    file = str(comfy.base / "models/loras/old-name.safetensors")
    comfy.post("/api/lm/loras/save-metadata", {"file_path": file, "civitai": {"trainedWords": ["after"]}})
    comfy.post("/api/lm/loras/rename", {"file_path": file, "new_file_name": "new-name"})
    assert shown(comfy, prompt, ("weight", 0), ("load", 2), ("load", 3)) == ["4.0", "after", "<lora:new-name:1.0>"]


def test_nunchaku_models_go_to_the_loader_of_their_pack(comfy):
    def load(network):
        loader = lm("Lora Loader", model=["tiny", 0], **listing(row("one", 0.5, clipStrength=1), row("ten")))
        return shown(comfy, {"tiny": node("TinyModel", network=network), "load": loader}, ("load", 0), ("load", 3))

    asked, loaded = load("ComfyFluxWrapper")
    assert json.loads(asked) == [["real/one.safetensors", 0.5], ["real/ten.safetensors", 1]]
    assert loaded == "<lora:one:0.5> <lora:ten:1.0>"
    with pytest.raises(PromptFailed, match="needs the node pack ComfyUI-QwenImageLoraLoader"):
        load("NunchakuQwenImageTransformer2DModel")


def test_model_loaders_and_the_prompt_run_on_a_real_checkpoint(comfy):
    comfy.run({"write": node("SmallCheckpoint", name="library-small.safetensors")})
    models = comfy.base / "models"
    places = models / "diffusion_models/sd/network.safetensors", models / "checkpoints/sd/library-small.safetensors"
    comfy.write({place.with_suffix(".metadata.json"): {"base_model": "Small"} for place in places})
    for put, place in zip((shutil.copy, shutil.move), places, strict=True):
        put(models / "checkpoints/library-small.safetensors", place)
    comfy.rescan()
    drawn = {"select_at_random": True, "base_model": "Small"}
    prompt = {
        "named": lm("Checkpoint Loader", ckpt_name="moved\\library-small.safetensors", base_model="Gone"),
        "drawn": lm("Random Checkpoint Loader", ckpt_name="absent", **drawn),
        "unet": lm("Unet Loader", unet_name="network.safetensors", weight_dtype="fp8_e5m2"),
        "drawn_unet": lm("Random Unet Loader", unet_name="absent", weight_dtype="default", **drawn),
        "prompt": lm("Prompt", text="a __animal__", clip=["named", 1], trigger_words2="b", trigger_words1="a", seed=1),
        "zeroed": node("ConditioningZeroOut", conditioning=["prompt", 0]),
        **{f"what_{name}": node("DescribeModel", model=[name, 0]) for name in ("named", "unet")},
    }
    links = ("what_named", 0), ("what_unet", 0), ("drawn", 3), ("drawn_unet", 1), ("prompt", 1), ("zeroed", 0)
    *values, conditioning = shown(comfy, prompt, *links)
    assert values == [
        "SD15 torch.float32",
        "SD15 torch.float8_e5m2",
        "sd/library-small.safetensors",
        "sd/network.safetensors",
        "a, b, a heron",
    ]
    assert "tensor" in conditioning
