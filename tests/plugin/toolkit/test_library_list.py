import os

import pytest

from plugin.common.errors import UserError
from plugin.toolkit.library_list import LibraryOutputList
from tests.plugin.hosts import node, safetensors

LAYER = "lora_unet_middle_block_1_proj_out"


def lora(stem, amount=1.0, **sidecar):
    up, down = ([320, 1, 1, 1], [amount, -amount] * 160), ([1, 320, 1, 1], [1.0] * 320)
    weights = safetensors({f"{LAYER}.lora_up.weight": up, f"{LAYER}.lora_down.weight": down}, {"name": stem})
    return {f"models/loras/listed/{stem}.safetensors": weights, f"models/loras/listed/{stem}.metadata.json": sidecar}


TREE = {
    **lora("ink_v1", 0.5, model_name="Ink", base_model="Pony", civitai={"trainedWords": ["sumi-e, ", "墨"]}),
    **lora("ink_v2", -0.5, model_name="Ink", base_model="SDXL 1.0", favorite=True),
    **lora("paint/oil", model_name="Oil paint", base_model="Pony", tags=["style"]),
}


@pytest.fixture
def listed(library):
    library.write(TREE)
    library.rescan()
    return lambda **widgets: LibraryOutputList().run(**{"folder": "listed", **widgets})


def test_each_model_is_listed_at_each_strength(listed):
    v1, oil = (os.path.normpath(f"listed/{stem}.safetensors") for stem in ("ink_v1", "paint/oil"))
    assert listed(base_model="Pony", strengths="0.5 1") == (
        [v1, v1, oil, oil],
        [0.5, 1, 0.5, 1],
        ["sumi-e, 墨"] * 2 + [""] * 2,
        ["Ink"] * 2 + ["Oil paint"] * 2,
        ["Ink", "Oil paint"],
        ["0.5", "1"],
        4,
    )


def test_filters_and_pools_narrow_the_list_and_versions_are_told_apart(listed):
    pool = {"baseModels": ["Pony"], "tags": {"exclude": ["style"]}}
    filters = ({"limit": 2}, {"search": "oil"}, {"tags": "style"}, {"folder": "listed\\paint\\"}, {"pool_config": pool})
    assert [listed(**widgets)[4] for widgets in filters] == [["ink_v1", "ink_v2"], *[["Oil paint"]] * 3, ["Ink"]]
    assert listed(favorites_only=True)[0] == [os.path.normpath("listed/ink_v2.safetensors")]
    with pytest.raises(UserError, match="None of the library's loras match"):
        listed(search="absent")


def test_strengths_are_read_as_people_type_them(listed):
    for typed in ("0.5 1 -2", "0.5,1,-2", "0,5; 1; -2", "0,5, 1, -2"):
        assert listed(limit=1, strengths=typed)[1] == [0.5, 1, -2]
    with pytest.raises(UserError, match="are not numbers"):
        listed(strengths="0.5 strong")


def test_the_list_is_made_again_only_once_the_library_has_changed(listed, library):
    listed(unique_id="7", folder="listed/paint")
    before = LibraryOutputList.IS_CHANGED(unique_id="7")
    assert LibraryOutputList.IS_CHANGED(unique_id="7") == before
    library.post(
        "/api/lm/loras/exclude", {"file_path": str(library.base / "models/loras/listed/paint/oil.safetensors")}
    )
    assert LibraryOutputList.IS_CHANGED(unique_id="7") != before


def test_each_listed_lora_changes_the_image_in_comfyui(comfyui):
    comfyui.write(TREE)
    comfyui.rescan()
    comfyui.run({"make": node("SmallCheckpoint", name="listed.safetensors")})
    filters = {"kind": "loras", "search": "ink", "folder": "listed", "base_model": "", "tags": "", "limit": 20}
    wired = {"lora_name": ["list", 0], "strength_model": ["list", 1]}
    sampling = {"seed": 1, "steps": 1, "cfg": 1, "sampler_name": "euler", "scheduler": "normal", "denoise": 1}
    prompts = {"positive": ["text", 0], "negative": ["text", 0]}
    prompt = {
        "list": node(LibraryOutputList.ID, favorites_only=False, strengths="0 1", **filters),
        "base": node("CheckpointLoaderSimple", ckpt_name="listed.safetensors"),
        "lora": node("LoraLoaderModelOnly", model=["base", 0], **wired),
        "text": node("CLIPTextEncode", clip=["base", 1], text="cat"),
        "latent": node("EmptyLatentImage", width=32, height=32, batch_size=1),
        "sample": node("KSampler", model=["lora", 0], latent_image=["latent", 0], **prompts, **sampling),
        "result": node("DescribeTensor", value=["sample", 0]),
    }
    (v1_off, v1_on, v2_off, v2_on), rows, words = comfyui.show(prompt, ("result", 0), ("list", 4), ("list", 2))
    assert (rows, words) == (["ink_v1", "ink_v2"], ["sumi-e, 墨"] * 2 + [""] * 2)
    assert v1_off == v2_off and len({v1_off, v1_on, v2_on}) == 3
