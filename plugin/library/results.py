"""What our nodes computed, which the prompt itself does not show: expanded text, random picks, wired stacks."""

import hashlib
import json
import threading
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Prompt = Mapping[str, Mapping[str, Any]]

#: With its id among a node's inputs, ComfyUI never answers one node from the cache of another.
RECORDING_INPUTS = {"prompt": "PROMPT", "unique_id": "UNIQUE_ID"}
KEPT_RESULTS = 2000


@dataclass(frozen=True)
class Result:
    #: The LoRAs that the node applied: `folder/file`, model strength, CLIP strength.
    loras: tuple[tuple[str, float, float], ...] = ()
    #: The `folder/file` of the checkpoint or diffusion model that it loaded.
    model: str | None = None
    #: The text that it put out.
    text: str | None = None


_results: OrderedDict[str, Result] = OrderedDict()
_lock = threading.Lock()


def linked_node(value: object) -> str | None:
    """The node that an input of a prompt is wired to."""
    is_link = isinstance(value, list) and len(value) == 2 and isinstance(value[0], str) and isinstance(value[1], int)
    return value[0] if isinstance(value, list) and is_link else None


def _signature(prompt: Prompt, node_id: str) -> str:
    """Of the node and all that leads to it, as with ComfyUI's cache: so a result outlives a cache hit."""
    ancestry: dict[str, object] = {}
    waiting = [node_id]
    while waiting:
        if (current := waiting.pop()) in prompt and current not in ancestry:
            inputs = prompt[current].get("inputs", {})
            ancestry[current] = [prompt[current].get("class_type"), inputs]
            waiting += filter(None, map(linked_node, inputs.values()))
    return hashlib.sha256(json.dumps([node_id, ancestry], sort_keys=True, default=str).encode()).hexdigest()


def record(prompt: Prompt | None, node_id: str | None, result: Result) -> None:
    if prompt is None or node_id is None:
        return
    signature = _signature(prompt, node_id)
    with _lock:
        _results.pop(signature, None)
        _results[signature] = result
        if len(_results) > KEPT_RESULTS:
            _results.popitem(last=False)


def recorded(prompt: Prompt) -> dict[str, Result]:
    """The latest result of each node of the prompt that has one."""
    ours = (node_id for node_id, node in prompt.items() if "LoraManager" in str(node.get("class_type")))
    signatures = {node_id: _signature(prompt, node_id) for node_id in ours}
    with _lock:
        return {node_id: _results[signature] for node_id, signature in signatures.items() if signature in _results}
