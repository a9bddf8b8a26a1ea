"""A run as the manager needs it: the prompt, and what the prompt does not show."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from ...common.comfyui import Prompt, PromptNode
from ...common.results import RECORDING_INPUTS, Plain, Result, links_of, recorded
from ...manager import checked, manager
from ...manager.replies import Description

IMAGE_INPUTS = {**RECORDING_INPUTS, "extra_pnginfo": "EXTRA_PNGINFO"}
MAX_VALUES = 1000

Value = TypeVar("Value")


def _distinct(values: Iterable[Value | None]) -> list[Value]:
    return list(dict.fromkeys(value for value in values if value is not None))[:MAX_VALUES]


def _wired(node_id: str, node: PromptNode, results: Mapping[str, list[Result]]) -> dict[str, list[Plain]]:
    """The values that came by wire, as far as the node or their sources have recorded them."""
    values = {
        name: _distinct(
            [(result.inputs or {}).get(name) for result in results.get(node_id, ())]
            + [result.outputs[slot] for result in results.get(source, ()) if slot < len(result.outputs)]
        )
        for name, (source, slot) in links_of(node).items()
    }
    return {name: known for name, known in values.items() if known}


def run_report(prompt: Prompt, results: Mapping[str, list[Result]]) -> dict[str, object]:
    computed = {
        node_id: {
            "loras": _distinct(lora for item in items for lora in item.loras or ()),
            "models": _distinct(item.model for item in items),
            "texts": _distinct(item.text for item in items),
        }
        for node_id, items in results.items()
        if (items[0].loras, items[0].model, items[0].text) != (None, None, None)
    }
    wired = {node_id: values for node_id, node in prompt.items() if (values := _wired(node_id, node, results))}
    return {"prompt": prompt, "results": computed, "wired": wired}


def _objects(holder: object, key: str) -> list[Mapping[str, object]]:
    listed = holder.get(key) if isinstance(holder, Mapping) else None
    return [item for item in listed if isinstance(item, Mapping)] if isinstance(listed, list) else []


def _markers(prompt: Prompt, workflow: object) -> Iterator[tuple[str, str]]:
    """The role that each node was marked with. Inside a subgraph, an id starts with those of the nodes around it."""
    definitions = workflow.get("definitions") if isinstance(workflow, Mapping) else None
    subgraphs = {str(subgraph.get("id")): subgraph for subgraph in _objects(definitions, "subgraphs")}
    for node_id in prompt:
        graph = workflow
        for step in node_id.split(":"):
            node = next((node for node in _objects(graph, "nodes") if str(node.get("id")) == step), {})
            graph = subgraphs.get(str(node.get("type")))
        properties = node.get("properties")
        if isinstance(properties, Mapping) and isinstance(role := properties.get("lm_marker_role"), str):
            yield node_id, role


def image_report(
    prompt: Prompt | None, unique_id: str | None, extra_pnginfo: Mapping[str, object] | None
) -> dict[str, object]:
    """The run as it concerns the images that have reached the calling node."""
    prompt = prompt or {}
    results = {node_id: [result] for node_id, result in recorded(prompt).items()}
    markers = dict(_markers(prompt, (extra_pnginfo or {}).get("workflow")))
    return {**run_report(prompt, results), "node_id": unique_id or "", "markers": markers}


def described(report: Mapping[str, object]) -> Description:
    return checked(Description, manager().post("comfy/images/describe", report))
