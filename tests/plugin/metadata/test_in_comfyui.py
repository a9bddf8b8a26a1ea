"""Save Image, its companions and usage counts in real ComfyUI, with no browser."""

import pytest
from PIL import Image

from tests.plugin.hosts import eventually, node
from tests.plugin.library.support import lm
from tests.plugin.toolkit.test_library_list import lora

SAVING = {"images": ["decode", 0], "file_format": "png"}


@pytest.fixture(scope="module")
def stocked(comfyui):
    comfyui.run({"make": node("SmallCheckpoint", name="described.safetensors")})
    comfyui.write({**lora("saved_a"), **lora("saved_b")})
    comfyui.rescan()
    return comfyui


def text_to_image(**changed):
    sampling = {"seed": 2**64 - 1, "steps": 1, "cfg": 1, "sampler_name": "euler", "scheduler": "karras", "denoise": 1}
    wired = {"model": ["lora", 0], "positive": ["text", 0], "negative": ["text", 0], "latent_image": ["latent", 0]}
    return {
        "base": node("CheckpointLoaderSimple", ckpt_name="described.safetensors"),
        "latent": node("EmptyLatentImage", width=32, height=16, batch_size=1),
        "sample": node("KSampler", **wired, **sampling),
        "decode": node("VAEDecode", samples=["sample", 0], vae=["base", 2]),
        **changed,
    }


def texts_of(comfyui, shown):
    return [Image.open(comfyui.base / "output" / image["filename"]).text["parameters"] for image in shown["images"]]


def uses(comfyui):
    listed = comfyui.get("/api/lm/loras/list?search=saved_&sort_by=usage")["items"]
    return {item["file_name"]: item["usage_count"] for item in listed}


def test_each_image_of_a_list_has_its_own_settings_and_the_run_is_counted(stocked):
    filters = {"kind": "loras", "search": "saved_", "folder": "", "base_model": "", "tags": "", "limit": 20}
    prompt = text_to_image(
        list=lm("Library OutputList", favorites_only=False, strengths="0.5", **filters),
        lora=node("LoraLoaderModelOnly", model=["base", 0], lora_name=["list", 0], strength_model=["list", 1]),
        words=node("FormattedString", fstring="by {a}", a=["list", 3]),
        text=node("CLIPTextEncode", clip=["base", 1], text=["words", 0]),
        save=lm("Save Image", filename_prefix="%pprompt%", add_loras_to_prompt=True, **SAVING),
    )
    shown = stocked.run(prompt)["save"]
    assert [image["filename"] for image in shown["images"]] == ["by saved_a_00001_.png", "by saved_b_00001_.png"]
    for name, text in zip(("saved_a", "saved_b"), texts_of(stocked, shown), strict=True):
        assert text.startswith(f"by {name}\n<lora:{name}:0.5>\n")
        assert f"Steps: 1, Sampler: Euler Karras, CFG scale: 1, Seed: {2**64 - 1}, Size: 32x16," in text
        assert "Model: described, Hashes" in text and f'"LORA:{name}":' in text
    eventually(lambda: uses(stocked) == {"saved_a": 1, "saved_b": 1})


def test_what_the_library_nodes_computed_is_saved_even_from_the_cache(stocked):
    prompt = text_to_image(
        seed=node("PrimitiveInt", value=3),
        tags=lm("Text", text="<lora:{saved_a|saved_a}:0.25>", seed=["seed", 0]),
        lora=lm("LoRA Text Loader", model=["base", 0], lora_syntax=["tags", 0]),
        text=lm("Prompt", clip=["base", 1], text="a {cat|dog}", seed=["seed", 0]),
        fix=lm("Metadata Overwrite", steps=["seed", 0], additional_data="Author: Kim"),
    )
    ((words,),) = stocked.show(prompt, ("text", 1))
    savers = {
        "debug": lm("Debug Metadata", images=["decode", 0]),
        "remote": node("Save Image (Remote, LoraManager)", filename_prefix="remote", **SAVING),
    }
    outputs = stocked.run({**prompt, **savers})
    (shown,) = outputs["debug"]["metadata"]
    assert words in ("a cat", "a dog")
    assert (shown["prompt"], shown["loras"], shown["steps"]) == (words, "<lora:saved_a:0.25>", 3)
    (text,) = texts_of(stocked, outputs["remote"])
    assert text.startswith(f"{words}\n") and "Author: Kim" in text and 'Lora hashes: "saved_a: ' in text
