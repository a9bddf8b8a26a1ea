"""Real ComfyUI with no manager, without an optional package, and with original packs installed."""

import pytest

from tests.plugin.hosts import PromptFailed, free_port, node, start_comfyui, write_tree

ORIGINAL = """
class Original:
    FUNCTION, RETURN_TYPES = "run", ("STRING",)
    INPUT_TYPES = staticmethod(lambda: dict(required=dict()))
    def run(self):
        return ("original",)
NODE_CLASS_MAPPINGS = dict({}=Original)
"""


@pytest.fixture(scope="module")
def crowded(needs_comfyui, tmp_path_factory):
    base = tmp_path_factory.mktemp("crowded")
    packs = {
        "a/__init__.py": ORIGINAL.format("JSONDynamicLoader"),
        "z/__init__.py": ORIGINAL.format("NumberOutputList"),
        "z/prestartup_script.py": "import sys\nsys.modules['jsonpath_ng'] = None",
    }
    write_tree(base / "custom_nodes", packs)
    with start_comfyui(base, {"LM_REMOTE_URL": f"http://127.0.0.1:{free_port()}"}) as running:
        yield running


def test_an_original_keeps_its_ids_and_routes(crowded):
    prompt = {"a": node("JSONDynamicLoader"), "z": node("NumberOutputList")}
    assert crowded.show(prompt, ("a", 0), ("z", 0)) == [["original"]] * 2
    assert [crowded.request(path)[0] for path in ("/json_dynamic/get_keys", "/jdl/channel/list")] == [404, 200]


def test_only_the_nodes_that_need_what_is_missing_fail(crowded):
    assert crowded.show({"1": node("StringOutputList", separator=",", values="a,b")}, ("1", 0)) == [["a", "b"]]
    assert "JSON OutputList needs the Python package jsonpath-ng" in crowded.log
    with pytest.raises(PromptFailed, match="pip install jsonpath-ng"):
        crowded.show({"1": node("JSONOutputList", jsonpath="$", json="[]")}, ("1", 0))
    filters = {"kind": "loras", "search": "", "folder": "", "base_model": "", "tags": "", "favorites_only": False}
    with pytest.raises(PromptFailed, match="cannot be reached"):
        crowded.show({"1": node("Library OutputList (LoraManager)", strengths="1", limit=1, **filters)}, ("1", 0))
