"""The nodes that need no tensors, against a real manager and without ComfyUI."""

import asyncio
import math
import os
import sys
import time
from types import SimpleNamespace

import pytest

from plugin.common.errors import UserError
from plugin.library import NODE_CLASS_MAPPINGS
from plugin.library.entries import from_text, from_widget
from plugin.manager import manager
from plugin.manager.client import Endpoint
from plugin.manager.mappings import mapped_path
from tests.plugin.hosts import free_port, write_tree
from tests.plugin.library.support import listing, lora, lora_files, row

POOL = {"folders": {"include": ["pool"]}}


@pytest.fixture(scope="module")
def stocked(standalone_manager):
    standalone_manager.write(
        {
            **lora_files("styles/sumi", 1, "sumi-e", "brush, wet"),
            **lora_files("glow", 2, "glowing"),
            **lora_files("a/twin", 3, "first"),
            **lora_files("b/twin", 4, "second"),
            **lora_files("pool/Beta", 5, favorite=True, usage_tips='{"strength": 0.6, "clip_strength": 0.2}'),
            **lora_files("pool/z/alpha", 6),
            **lora_files("pool/gamma", 7, favorite=True),
            **lora_files("pool/delta", 8),
            "manager/wildcards/hue.txt": "red\ngreen\nblue\nochre\n",
        }
    )
    standalone_manager.rescan()


@pytest.fixture(autouse=True)
def _connected(stocked, library, comfy_folders):
    pass


def kind(name):
    return NODE_CLASS_MAPPINGS[f"{name} (LoraManager)"]


def run(name, **inputs):
    return kind(name)().run(**inputs)


def validate(name, **inputs):
    return asyncio.run(kind(name).VALIDATE_INPUTS(**inputs))


def native(path):
    return path.replace("/", os.sep)


def test_a_stacker_adds_its_active_loras_to_the_stack():
    rows = row("styles\\sumi.safetensors", "0.5", clipStrength=0), row("absent", active=False), row("b/twin")
    assert run("Lora Stacker", **listing(*rows), lora_stack=[("glow.safetensors", 1, 1), ("None", 1, 1)]) == (
        [("glow.safetensors", 1, 1), (native("styles/sumi.safetensors"), 0.5, 0), (native("b/twin.safetensors"), 1, 1)],
        "glowing,, sumi-e,, brush, wet,, second",
        "<lora:sumi:0.5:0.0> <lora:b/twin:1.0>",
    )


def test_validation_names_every_missing_or_ambiguous_lora_with_its_candidates():
    reason = validate("Lora Loader", loras=[row("twin"), row("glow"), row("sumi_v2")])
    assert "a/twin.safetensors" in reason and "b/twin.safetensors" in reason
    assert '"sumi_v2"' in reason and "styles/sumi.safetensors" in reason
    assert "glow" not in reason
    assert validate("Lora Loader", loras=[row("glow"), row("gone", active=False)]) is True
    assert '"gone"' in validate("LoRA Text Loader", lora_syntax="<lora:gone:1>")
    assert '"gone.ckpt"' in validate("Checkpoint Loader", ckpt_name="gone.ckpt")
    assert validate("Random Checkpoint Loader", ckpt_name="gone.ckpt", select_at_random=True) is True


def test_a_file_that_only_comfyui_has_is_still_found(comfy_folders):
    write_tree(comfy_folders, {"loras/new/fresh.safetensors": lora()})
    assert run("LoRA Syntax → Path", lora_syntax="<lora:new\\fresh:1>") == (
        str(comfy_folders / "loras/new/fresh.safetensors"),
    )


def test_an_unreachable_manager_fails_validation_with_its_address():
    url = f"http://127.0.0.1:{free_port()}"
    manager().connect(Endpoint(url))
    assert f"cannot be reached at {url}" in validate("Lora Stacker", loras=[row("glow")])
    assert run("Text", text="plain words") == ("plain words",)


@pytest.mark.parametrize("loras", ["nonsense", [1], [{"strength": 1}], {"name": "glow"}])
def test_a_list_of_another_shape_is_refused(loras):
    assert "loras must be a list" in validate("Lora Stacker", loras=loras)


@pytest.mark.parametrize("strength", ["strong", "nan", "1e999", [1]])
def test_a_strength_must_be_a_number(strength):
    with pytest.raises(UserError, match="strength of glow must be a number"):
        from_widget([row("glow", strength)])


def test_tags_are_found_among_other_text():
    text = "a cat, <LORA:my ink:0.5>,<lora:no strength> <lora:墨/b:-1:.25> <hypernet:c:1>"
    assert from_text(text) == [("my ink", 0.5, 0.5), ("墨/b", -1, 0.25)]


def test_the_combiner_goes_by_slot_number():
    stacks = {"lora_stack10": [4], "lora_stack_b": [2], "lora_stack3": [3], "lora_stack1": [1], "lora_stack4": None}
    assert run("Lora Stack Combiner", **stacks) == ([1, 2, 3, 4],)


def test_wan_selections_follow_earlier_ones(library):
    blocks = {"selected_blocks": {"blocks.0.": True}, "layer_filter": "attn"}
    inputs = {"low_mem_load": True, "prev_lora": [{"name": "earlier"}], "blocks": blocks}
    selected, words, active = run("WanVideo Lora Select", **listing(row("sumi", 0.4)), merge_loras=False, **inputs)
    assert selected == [
        {"name": "earlier"},
        {
            "path": str(library.base / "models/loras/styles/sumi.safetensors"),
            "strength": 0.4,
            "name": native("styles/sumi"),
            "blocks": {"blocks.0.": True},
            "layer_filter": "attn",
            "low_mem_load": False,
            "merge_loras": False,
        },
    ]
    assert (words, active) == ("sumi-e,, brush, wet", "<lora:sumi:0.4>")
    selected, *_ = run("WanVideo Lora Select From Text", lora_syntax="<lora:sumi:x><lora:glow:1>", low_mem_load=True)
    assert [(one["name"], one["low_mem_load"]) for one in selected] == [("glow", True)]


def draw(seed, rows=(), pool=POOL, **config):
    config = {"count_mode": "fixed", "count_fixed": 2, "execution_seed": seed, "next_seed": seed + 1, **config}
    return run("Lora Randomizer", randomizer_config=config, loras=list(rows), pool_config=pool)


def test_a_seed_repeats_the_draw_and_the_next_one_is_shown_in_advance():
    assert draw(7) == draw(7)
    assert draw(7)["ui"]["loras"] == draw(8)["ui"]["last_used"]
    stacks = [draw(seed)["result"][0] for seed in range(6)]
    assert {len(stack) for stack in stacks} == {2}
    assert len({tuple(stack) for stack in stacks}) == 6
    assert all(name.startswith("pool") and name.endswith(".safetensors") for stack in stacks for name, *_ in stack)


def test_locked_loras_count_and_go_last():
    (stack,) = draw(1, [row("glow", 0.3, locked=True), row("sumi")])["result"]
    assert len(stack) == 2 and stack[1] == ("glow.safetensors", 0.3, 0.3)


@pytest.mark.parametrize("config", [{"roll_mode": "fixed"}, {"execution_seed": None}])
def test_without_a_draw_the_list_runs(config):
    assert draw(1, [row("glow")], **config)["result"] == ([("glow.safetensors", 1, 1)],)


def test_a_pool_of_favourites_draws_only_those():
    (pool,) = run("Lora Pool", pool_config={"version": 2, "filters": {**POOL, "favoritesOnly": True}})
    (stack,) = draw(1, pool=pool, count_fixed=4)["result"]
    assert sorted(name for name, *_ in stack) == [native("pool/Beta.safetensors"), native("pool/gamma.safetensors")]


def cycle(pool=POOL, **config):
    return run("Lora Cycler", cycler_config=config, pool_config=pool)


def test_the_cycler_goes_by_file_name_and_wraps():
    steps = [cycle(execution_index=index, current_index=1, include_no_lora=True) for index in (-3, 2, 3, 4, 5, 99)]
    assert [(step["ui"]["current_lora_name"][0], step["ui"]["next_index"][0]) for step in steps] == [
        ("pool/z/alpha", 2),
        ("pool/Beta", 3),
        ("pool/delta", 4),
        ("pool/gamma", 5),
        ("No LoRA", 1),
        ("No LoRA", 1),
    ]
    assert steps[0]["result"] == ([(native("pool/z/alpha.safetensors"), 1, 1)],)
    assert steps[4]["result"] == ([],)


def test_the_cycler_scales_the_strengths_of_the_usage_tips():
    config = {"use_preset_strength": True, "preset_strength_scale": 0.5, "model_strength": 0.9, "clip_strength": 0.8}
    assert cycle(current_index=2, **config)["result"][0][0][1:] == (0.3, 0.3)
    assert cycle(current_index=2, use_same_clip_strength=False, **config)["result"][0][0][1:] == (0.3, 0.1)
    assert cycle(current_index=1, use_same_clip_strength=False, **config)["result"][0][0][1:] == (0.9, 0.8)


def test_an_empty_pool_is_reported():
    step = cycle({"baseModels": ["Nothing"]})
    assert step["result"] == ([],) and "empty" in step["ui"]["warnings"][0]


def test_seeded_text_repeats_until_a_wildcard_file_changes(library):
    text, seed = "__hue__ {cat|dog} __hue__ __hue__", 2**64 - 1
    assert run("Text", text=text, seed=seed) == run("Text", text=text, seed=seed)
    assert len({run("Text", text=text, seed=seed) for seed in range(8)}) > 3
    before = kind("Text").IS_CHANGED(text=text, seed=None)
    assert kind("Text").IS_CHANGED(text=text, seed=None) == before
    library.write({"manager/wildcards/mood.txt": str(time.time())})
    assert kind("Text").IS_CHANGED(text=text, seed=None) != before
    assert math.isnan(kind("Text").IS_CHANGED(text=text))


def test_a_number_may_be_wired_as_trigger_words(monkeypatch):
    encoder = SimpleNamespace(encode=lambda _clip, text: [f"encoded {text}"])
    monkeypatch.setitem(sys.modules, "nodes", SimpleNamespace(CLIPTextEncode=lambda: encoder))
    outputs = run("Prompt", text="a cat", clip=None, trigger_words2=1984, trigger_words1="ink", trigger_words3="")
    assert outputs == ("encoded ink, 1984, a cat", "ink, 1984, a cat")


def toggle(text, active=True, **more):
    return {"text": text, "active": active, **more}


@pytest.mark.parametrize(
    ("toggles", "with_strength", "expected"),
    [
        ([toggle("a"), toggle("b", False), toggle("c", [{"an old": "fault"}])], False, "a, c"),
        (
            [toggle("a, b", items=[toggle("a", False), toggle("b")]), toggle("c", items=[toggle("c", False)])],
            False,
            "b",
        ),
        ([toggle("(a, b:1.20)", strength=1.2, items=[toggle("a"), toggle("b")]), toggle("c")], True, "(a, b:1.20), c"),
        ([toggle("(a:1.20)", strength=1.2), toggle("(b:0.8)")], False, "a, (b:0.8)"),
        ([], False, "a, b,, c"),
    ],
)
def test_toggles_filter_the_trigger_words(toggles, with_strength, expected):
    inputs = {"toggle_trigger_words": {"__value__": toggles}, "orinalMessage": "a, b,, c"}
    inputs["allow_strength_adjustment"] = with_strength
    assert run("TriggerWord Toggle", trigger_words="c,b,a", **inputs)["result"] == (expected,)
    assert run("TriggerWord Toggle", trigger_words="x,, y", **inputs)["result"] == ("x,, y",)


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("/srv/models/loras/a/ink.pt", "/mnt/loras/a/ink.pt"),
        ("/srv/models/vae/x.pt", "/mnt/all/vae/x.pt"),
        ("d:/ai/Ink.pt", "/mnt/d/Ink.pt"),
        ("/srv/models-old/ink.pt", None),
        ("/srv/models/../../etc/ink.pt", None),
    ],
)
def test_a_path_is_mapped_by_its_longest_folder(remote, expected):
    mapped = mapped_path(remote, {"/srv/models": "/mnt/all", "/srv/models/loras/": "/mnt/loras", "D:\\AI": "/mnt/d"})
    assert (mapped and mapped.as_posix()) == expected
