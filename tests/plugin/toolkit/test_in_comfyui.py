"""Every node of the toolkit, run by real ComfyUI."""

import io
import json
import pickle
import zipfile

import av
import numpy as np
import openpyxl
import pytest
from PIL import Image

from plugin.common.images import encode_image
from tests.plugin.hosts import PromptFailed, node


def strings(*items):
    return node("StringOutputList", separator="|", values="|".join(items))


def blank(color=0, batch_size=1):
    return node("EmptyImage", width=64, height=32, batch_size=batch_size, color=color)


def slots(node_id, *numbers):
    return [(node_id, number) for number in numbers]


def tensors(comfyui, prompt, *links):
    described = {f"tensor{i}": node("DescribeTensor", value=list(link)) for i, link in enumerate(links)}
    shown = comfyui.show({**prompt, **described}, *((name, 0) for name in described))
    return [list(map(json.loads, texts)) for texts in shown]


def formatter(template, chunks):
    switches = {"recursive_format": True, "safe_format": True, "show_status": True}
    return node("StringConstructorFormatter", template=template, dict=[chunks, 0], **switches)


def chunks_from(text):
    return node("StringConstructorDictFromText", cleanup=True, strings=text, show_status=True)


def test_chunks_pass_through_all_seven_nodes_into_a_template(comfyui):
    prompt = {
        "text": chunks_from("a\n  猫\n\nb\n{a}{a}!"),
        "string": node("StringConstructorDictAddString", name="c", cleanup=True, string=" ink ", dict=["text", 0]),
        "number": node("PrimitiveInt", value=7),
        "any": node("StringConstructorDictAddAny", name="n", value=["number", 0], dict=["string", 0]),
        "valid": node("StringConstructorValidateKeys", dict=["any", 0]),
        "preview": node("StringConstructorDictPreview", dict=["valid", 0]),
        "extract": node("StringConstructorDictExtractString", name="b", show_status=True, dict=["preview", 0]),
        "format": formatter("{b} {c} {n:03d} {zz}", "preview"),
    }
    assert comfyui.show(prompt, ("format", 0), ("extract", 0)) == [["猫猫! ink 007 {zz}"], ["{a}{a}!"]]
    with pytest.raises(PromptFailed, match="refers to itself: a → b → a"):
        comfyui.run({"text": chunks_from("a\n{b}\n\nb\n{a}"), "format": formatter("{a}", "text")})


def test_lists_combine_and_run_the_next_node_once_for_each_item(comfyui):
    prompt = {
        "animals": strings("cat", "犬"),
        "numbers": node("NumberOutputList", start=0.5, stop=1.5, num=3, endpoint=True),
        "both": node("CombineOutputLists", list_a=["animals", 0], list_b=["numbers", 1]),
        "text": node("FormattedString", fstring="{c} {a}:{b:.2f}{d}", a=["both", 0], b=["both", 1], c=["both", 4]),
        "found": node("ConvertNumberToIntFloatStr", number=["numbers", 2]),
    }
    assert comfyui.show(prompt, ("text", 0), ("both", 5), ("numbers", 0), *slots("found", 1, 3)) == [
        ["0 cat:0.50", "1 cat:1.00", "2 cat:1.50", "3 犬:0.50", "4 犬:1.00", "5 犬:1.50"],
        ["6"],
        ["0", "1", "1"],
        ["0.5", "1.0", "1.5"],
        ["3"],
    ]


def test_a_list_feeds_a_dropdown(comfyui):
    prompt = {
        "modes": strings("split_take", "filename_parts"),
        "piece": node("JDL_StringExtract", text="art/ink.png", mode=["modes", 0]),
    }
    assert comfyui.show(prompt, ("piece", 0)) == [["ink.png", "ink"]]


def test_a_workbook_becomes_lists_and_is_read_again_after_an_edit(comfyui):
    prompt = {
        "name": strings("prompts.xlsx"),
        "file": node("LoadAnyFile", annotated_filepath=["name", 0]),
        "table": node(
            "SpreadsheetOutputList",
            rows_and_cols="A B",
            header_rows=1,
            header_cols=1,
            select_nth=-1,
            string_or_base64=["file", 0],
        ),
    }
    for animal in ("cat", "dog"):
        workbook = openpyxl.Workbook()
        for row in (["prompt", "cfg"], [animal, 4.5], ["rat", 7]):
            workbook.active.append(row)
        workbook.save(comfyui.base / "input/prompts.xlsx")
        assert comfyui.show(prompt, *slots("table", 0, 1, 4)) == [[animal, "rat"], ["4.5", "7"], ["2"]]


def test_the_prompts_of_saved_images_are_told_apart(comfyui):
    for seed, animal in enumerate(("cat", "dog")):
        text = {"prompt": json.dumps({"3": {"inputs": {"seed": seed, "text": animal, "cfg": 7}}})}
        comfyui.write({f"output/told/{seed}.png": encode_image(Image.new("RGB", (6, 4), "blue"), "png", text)})
    prompt = {
        "files": node("LoadAnyFile", annotated_filepath="told/*.png [output]"),
        "prompts": node("JSONOutputList", jsonpath='$.["PNG:Prompt"]', json=["files", 3]),
        "apart": node("WorkflowDiscriminator", objs_0=["prompts", 1]),
    }
    paths = ["$['3'].inputs.seed", "$['3'].inputs.text", "", ""]
    assert comfyui.show(prompt, *slots("apart", 0, 1, 4)) == [["0", "1"], ["cat", "dog"], paths]
    assert tensors(comfyui, prompt, ("files", 1)) == [[[[1, 4, 6, 3], 1]] * 2]


@pytest.mark.parametrize(("path", "cause"), [("absent/*", "No files found"), ("../comfyui.db", "allowed_folders.txt")])
def test_a_file_that_cannot_be_loaded_fails_validation(comfyui, path, cause):
    with pytest.raises(PromptFailed, match=f"custom_validation_failed.*{cause}"):
        comfyui.show({"file": node("LoadAnyFile", annotated_filepath=path)}, ("file", 0))


def test_a_grid_is_saved_with_its_cells_in_order(comfyui):
    settings = {"gap": 0, "font_size": 12, "row_label_orientation": "horizontal", "order": True}
    labels = {"row_labels": ["labels", 0], "col_labels": ["labels", 0]}
    outputs = comfyui.run(
        {
            "blues": node("NumberOutputList", start=10, stop=40, num=4, endpoint=True),
            "images": blank(color=["blues", 0]),
            "labels": strings("a", "b"),
            "grid": node("XyzGridPlot", images=["images", 0], output_is_list=False, **labels, **settings),
            "save": node("SaveImage", images=["grid", 0], filename_prefix="grid"),
        }
    )
    (saved,) = outputs["save"]["images"]
    blues = np.asarray(Image.open(comfyui.base / "output" / saved["filename"]))[..., 2]
    assert blues[-48::32, -96::64].tolist() == [[10, 20], [30, 40]]


def test_each_item_is_sampled_and_saved(comfyui):
    comfyui.run({"make": node("SmallCheckpoint", name="immediate.safetensors")})
    sampling = {"seed": 1, "steps": 1, "cfg": 1, "sampler_name": "euler", "scheduler": "normal", "denoise": 1}
    prompt = {
        "animals": strings("cat", "dog"),
        "prefix": node("FormattedString", fstring="immediate/{a}", a=["animals", 0]),
        "latent": node("EmptyLatentImage", width=64, height=32, batch_size=1),
        "sample": node(
            "KSamplerImmediateSave",
            ckpt_name="immediate.safetensors",
            positive=["animals", 0],
            negative="",
            latent_image=["latent", 0],
            filename_prefix=["prefix", 0],
            **sampling,
        ),
    }
    assert [shape for shape, _ in tensors(comfyui, prompt, ("sample", 0))[0]] == [[1, 32, 64, 3]] * 2
    cat, dog = (Image.open(comfyui.base / f"output/immediate/{name}_00001_.png") for name in ("cat", "dog"))
    assert cat.tobytes() != dog.tobytes()


def test_the_loader_follows_its_file_and_is_cached_otherwise(comfyui):
    loader = node("JSONDynamicLoader", json_path="shot.json", sequence_number=1, output_keys="text,steps")
    prompt = {"file": loader, "text": node("JDL_StringFormat", template="{0} {1:03d}", v0=["file", 0], v1=["file", 1])}
    for steps in (4, 5):
        comfyui.write({"input/shot.json": {"text": "cat", "steps": steps}})
        assert comfyui.show(prompt, ("text", 0)) == [[f"cat 00{steps}"]]
    comfyui.show(prompt, ("text", 0))
    (last,) = comfyui.get("/history?max_items=1").values()
    assert "file" in dict(last["status"]["messages"])["execution_cached"]["nodes"]


def test_keys_are_served_only_from_allowed_folders(comfyui):
    comfyui.write({"input/keys.json": {"a": 1, "b": 1.0, "c": True}, "elsewhere/keys.json": {"d": ""}})
    route = "/json_dynamic/get_keys?path="
    assert comfyui.get(f"{route}keys.json") == {"keys": ["a", "b", "c"], "types": ["INT", "FLOAT", "STRING"]}
    assert comfyui.get(f"{route}absent.json")["error"] == "file_not_found"
    assert comfyui.request(f"{route}keys.json&sequence_number=x")[0] == 400
    status, refusal = comfyui.request(f"{route}../elsewhere/keys.json")
    assert status == 400 and "allowed_folders.txt" in refusal["error"]
    comfyui.write({"user/lora-manager/allowed_folders.txt": str(comfyui.base / "elsewhere")})
    assert comfyui.get(f"{route}../elsewhere/keys.json")["keys"] == ["d"]


def test_paths_are_joined_switched_and_passed_on(comfyui):
    prompt = {
        "path": node("JDL_PathJoin", segment_1="art", segment_2="", segment_3="ink.png"),
        "switch": node("JDL_StringSwitch", condition=True, on_true=["path", 0], default_false="none"),
        "later": node("JDL_DependencyPassthrough", data=["switch", 0], wait_for=["path", 0]),
        "parts": node("JDL_StringExtract", text=["later", 0], mode="filename_parts"),
    }
    assert comfyui.show(prompt, *slots("parts", 1, 2, 3)) == [["art"], ["ink"], ["png"]]


def test_an_image_is_handed_to_the_next_run(comfyui):
    loaders = {
        "load": node("JDL_LoadImage", image="handed.png", active=True),
        "receive": node("JDL_ImageReceiver", channel="handed", active=True),
    }
    assert comfyui.show({"receive": loaders["receive"]}, ("receive", 2)) == [[]]
    for blue in (51, 102):
        keep = {"image": blank(blue, batch_size=2), "keep": node("JDL_PreviewToLoad", images=["image", 0])}
        keep["keep"]["inputs"]["filename"] = "handed"
        shown = comfyui.run(keep)["keep"]
        assert (shown["input_filename"], len(shown["images"])) == (["handed.png"], 2)
        comfyui.post("/jdl/channel/send", {"channel": "handed", "filename": "handed.png"})
        assert tensors(comfyui, loaders, ("load", 0), ("receive", 0)) == [[[[1, 32, 64, 3], blue / 255]]] * 2
    assert tensors(comfyui, {"off": node("JDL_LoadImage", image="absent.png", active=False)}, ("off", 0)) == [[]]


def test_a_video_is_saved_with_a_latent_that_loads_again(comfyui):
    names = {"output_path": "clips", "filename_prefix": "shot", "save_format": "mp4"}
    comfyui.run(
        {
            "frames": blank(batch_size=3),
            "latent": node("EmptyLatentImage", width=64, height=32, batch_size=3),
            "save": node("FastAbsoluteSaver", images=["frames", 0], latent=["latent", 0], **names),
            "core": node("SaveLatent", samples=["latent", 0], filename_prefix="clips/core"),
        }
    )
    with av.open(str(comfyui.base / "output/clips/shot_0001.mp4")) as video:
        assert [frame.width for frame in video.decode(video=0)] == [64] * 3
    for name in ("shot_0001", "core_00001_"):
        load = node("JDL_LoadLatentAbsolute", path=str(comfyui.base / f"output/clips/{name}.latent"))
        assert tensors(comfyui, {"load": load}, ("load", 0)) == [[[[3, 4, 4, 8], 0]]]


def test_a_latent_that_would_run_code_is_refused(comfyui):
    marker = comfyui.base / "output/ran"

    class MakesAFile:
        def __reduce__(self):
            return open, (str(marker), "w")

    bare, zipped = pickle.dumps({"samples": MakesAFile()}, 2), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("latent/data.pkl", bare)
        archive.writestr("latent/version", "3")
    comfyui.write({"output/bare.latent": bare, "output/zipped.latent": zipped.getvalue()})
    for name, cause in (("bare", "not a latent file"), ("zipped", "more than tensors")):
        with pytest.raises(PromptFailed, match=cause):
            comfyui.show({"load": node("JDL_LoadLatentAbsolute", path=f"{name}.latent")}, ("load", 0))
    assert not marker.exists()
