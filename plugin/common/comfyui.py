"""The parts of ComfyUI's own objects that the plugin uses."""

import html
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Protocol, TypedDict

from aiohttp import web

MAX_STATUS_CHARACTERS = 20_000


class PromptNode(TypedDict, total=False):
    class_type: str
    inputs: Mapping[str, object]


Prompt = Mapping[str, PromptNode]


class FullReply(TypedDict, total=False):
    result: tuple[object, ...]
    #: For the node in the browser.
    ui: Mapping[str, Sequence[object]]
    #: Further nodes to run in its place.
    expand: Prompt


#: What a node returns.
Reply = tuple[object, ...] | FullReply

#: A number, an id, the prompt, its extra data and the ids of its output nodes. Newer versions add to the end.
QueueEntry = tuple[float, str, Prompt, dict[str, object], Sequence[str]]


class RunStatus(TypedDict):
    status_str: str
    messages: list[tuple[str, object]]


class PastRun(TypedDict):
    prompt: QueueEntry
    #: The `ui` data of each node, which is whatever its pack put there.
    outputs: Mapping[str, Mapping[str, Sequence[object]]]
    status: RunStatus | None


class PromptQueue(Protocol):
    mutex: AbstractContextManager[object]
    history: dict[str, PastRun]

    def get_history(self, prompt_id: str | None = None, max_items: int | None = None) -> dict[str, PastRun]: ...
    def get_current_queue_volatile(self) -> tuple[list[QueueEntry], list[QueueEntry]]: ...
    def delete_queue_item(self, function: Callable[[QueueEntry], bool]) -> bool: ...
    def put(self, item: tuple[object, ...]) -> None: ...


class PromptServer(Protocol):
    app: web.Application
    prompt_queue: PromptQueue
    number: int

    def send_sync(self, event: str, data: object) -> None: ...


def show_on_node(message: str, unique_id: str | None) -> None:
    host = sys.modules.get("server")
    if host is None or unique_id is None:
        return
    # The page shows it as HTML, where a <lora:…> tag would vanish, and ignores an empty message.
    shown = html.escape(message[:MAX_STATUS_CHARACTERS], quote=False) or " "
    host.PromptServer.instance.send_progress_text(shown.encode(errors="replace"), unique_id)
