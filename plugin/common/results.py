"""What our nodes computed, which the prompt itself does not show: expanded text, random picks, wired stacks."""

import hashlib
import json
import sys
import threading
from collections import OrderedDict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypedDict

from .comfyui import Prompt, PromptNode

Plain = str | int | float

#: With its id among a node's inputs, ComfyUI never answers one node from the cache of another.
RECORDING_INPUTS = {"prompt": "PROMPT", "unique_id": "UNIQUE_ID"}
KEPT_CHARACTERS = 20_000
KEPT_NODES = 4000
KEPT_ITEMS = 400_000
KEPT_ITEMS_OF_A_NODE = 10_000


class Recording(TypedDict, total=False):
    """The values of `RECORDING_INPUTS`."""

    prompt: Prompt
    unique_id: str


@dataclass(frozen=True)
class Result:
    #: The LoRAs that the node applied: `folder/file`, model strength, CLIP strength.
    loras: tuple[tuple[str, float, float], ...] | None = None
    #: The `folder/file` of the checkpoint or diffusion model that it loaded.
    model: str | None = None
    #: The text that it put out.
    text: str | None = None
    #: The plain values that it was given, by input.
    inputs: Mapping[str, Plain] | None = None
    #: What it put out, by slot, with None for all but plain values.
    outputs: tuple[Plain | None, ...] = ()


#: By their place in a list. A node that was given no list has only the first.
Items = dict[int, Result]

# Each node's items are kept twice: under its run, and under no run as the latest, for runs that find it cached.
_results: OrderedDict[tuple[str | None, str], Items] = OrderedDict()
_recording_types: set[str] = set()
_lock = threading.Lock()


def plain(value: object) -> Plain | None:
    """The value, if it could have been typed into a widget."""
    is_plain = isinstance(value, int | float) or (isinstance(value, str) and len(value) <= KEPT_CHARACTERS)
    return value if isinstance(value, Plain) and is_plain else None


def _executing() -> tuple[str | None, int]:
    """The run that ComfyUI is in, and the place in a list for which it has called the current node."""
    host = sys.modules.get("comfy_execution.utils")
    context = host.get_executing_context() if host else None
    return (context.prompt_id, context.list_index or 0) if context else (None, 0)


def links_of(node: PromptNode) -> dict[str, tuple[str, int]]:
    """For each wired input of a prompt's node, the node and the slot that it comes from."""
    pairs = {
        name: value for name, value in node.get("inputs", {}).items() if isinstance(value, list) and len(value) == 2
    }
    return {name: (source, slot) for name, (source, slot) in pairs.items() if (type(source), type(slot)) == (str, int)}


def _signature(prompt: Prompt, node_id: str) -> str:
    """Of the node and all that leads to it, as with ComfyUI's cache: so a result outlives a cache hit."""
    ancestry: dict[str, object] = {}
    waiting = [node_id]
    while waiting:
        if (current := waiting.pop()) in prompt and current not in ancestry:
            ancestry[current] = [prompt[current].get("class_type"), prompt[current].get("inputs")]
            waiting += (source for source, _ in links_of(prompt[current]).values())
    return hashlib.sha256(json.dumps([node_id, ancestry], sort_keys=True, default=str).encode()).hexdigest()


class _Recorder:
    """Remembers the node that is running, so that a long list costs one signature."""

    def __init__(self) -> None:
        self._node: tuple[str | None, str] | None = None
        self._items: Items = {}

    def __call__(self, prompt: Prompt | None, node_id: str | None, result: Result | Iterable[Result]) -> None:
        """A node that puts out lists gives a result for each item. ComfyUI joins the lists of its calls."""
        if prompt is None or node_id is None or node_id not in prompt:
            return
        run_id, index = _executing()
        with _lock:
            if index == 0 or self._node != (run_id, node_id):
                self._node, self._items = (run_id, node_id), {}
                self._keep(prompt, node_id, run_id)
            places = range(index if isinstance(result, Result) else len(self._items), KEPT_ITEMS_OF_A_NODE)
            self._items.update(zip(places, [result] if isinstance(result, Result) else result, strict=False))

    def _keep(self, prompt: Prompt, node_id: str, run_id: str | None) -> None:
        _recording_types.add(str(prompt[node_id].get("class_type")))
        while len(_results) > KEPT_NODES or sum(map(len, _results.values())) > KEPT_ITEMS:
            _results.popitem(last=False)
        signature = _signature(prompt, node_id)
        for key in ((run_id, signature), (None, signature)):
            _results[key] = self._items
            _results.move_to_end(key)


record = _Recorder()


def recorded_items(prompt: Prompt, run_id: str | None) -> dict[str, Items]:
    """All results of each node of the prompt that has any."""
    found = {}
    for node_id, node in prompt.items():
        if node.get("class_type") in _recording_types:
            signature = _signature(prompt, node_id)
            with _lock:
                if key := next((key for key in ((run_id, signature), (None, signature)) if _results.get(key)), None):
                    # A node that stays cached for a long session must not lose its result.
                    _results.move_to_end(key)
                    found[node_id] = _results[key]
    return found


def recorded(prompt: Prompt) -> dict[str, Result]:
    """Each result for the item that the calling node is working on. As in ComfyUI, a short list repeats its last."""
    run_id, index = _executing()
    found = recorded_items(prompt, run_id)
    return {
        node_id: items.get(index) or items[next(reversed(items))]
        for node_id, items in found.items()
        if index in items or len(items) < KEPT_ITEMS_OF_A_NODE
    }
