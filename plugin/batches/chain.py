"""Runs items in turn, by queueing the running prompt again for the next.

A list output would keep every item in memory, and ComfyUI would sample them all before it saved the first.
"""

import copy
import uuid
from typing import TypedDict

from ..common.comfyui import PromptServer, QueueEntry
from ..common.errors import UserError
from ..common.shapes import has_shape

KEY = "lora_manager_video_batch"


class Link(TypedDict):
    """What a queued prompt is told of those before it."""

    prompt_id: str
    after: str
    #: The stems that were passed over for their problems.
    failed: list[str]


class Chain:
    def __init__(self, server: PromptServer) -> None:
        self._server = server
        (self._entry, *_), self._queued = server.prompt_queue.get_current_queue_volatile()
        self.link = _link_of(self._entry)

    def was_cancelled(self) -> bool:
        """Whether the user interrupted the item before this one. A mere failure does not end the batch."""
        history = self._server.prompt_queue.get_history(self.link["prompt_id"]) if self.link else {}
        events = (event for run in history.values() if run["status"] for event, _ in run["status"]["messages"])
        return "execution_interrupted" in events

    def continue_after(self, stem: str, failed: list[str]) -> None:
        _, prompt_id, prompt, extra_data, *rest = copy.deepcopy(self._entry)
        if any(_follows(entry, prompt_id) for entry in self._queued):
            self._server.prompt_queue.delete_queue_item(lambda entry: _follows(entry, prompt_id))
            raise UserError("A workflow can run only one folder in turn. Set its other Video Batch nodes to one item.")
        extra_data[KEY] = Link(prompt_id=prompt_id, after=stem, failed=failed)
        number, self._server.number = self._server.number, self._server.number + 1
        self._server.prompt_queue.put((number, str(uuid.uuid4()), prompt, extra_data, *rest))


def _link_of(entry: QueueEntry) -> Link | None:
    link = entry[3].get(KEY)
    return link if has_shape(link, Link) else None


def _follows(entry: QueueEntry, prompt_id: str) -> bool:
    link = _link_of(entry)
    return link is not None and link["prompt_id"] == prompt_id
