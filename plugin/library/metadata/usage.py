"""Tells the manager of each run that has succeeded, whoever queued it."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from itertools import takewhile

from ...common.comfyui import PromptQueue
from ...common.results import recorded_items
from ...manager import ManagerError, manager
from .runs import run_report

log = logging.getLogger(__name__)

LOOK_SECONDS = 0.5
MAX_WAITING = 1000


class RunReporter:
    """Reads ComfyUI's history, so that nothing of ComfyUI has to be patched."""

    def __init__(self, queue: PromptQueue) -> None:
        self._queue = queue
        self._seen: set[str] = set()
        self._waiting: deque[dict[str, object]] = deque(maxlen=MAX_WAITING)

    async def watch(self) -> None:
        await asyncio.gather(self._repeat(self.collect), self._repeat(self.deliver))

    async def _repeat(self, step: Callable[[], None]) -> None:
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            try:
                await asyncio.to_thread(step)
            except Exception:
                log.exception("[lora-manager] A run could not be counted.")

    def collect(self) -> None:
        with self._queue.mutex:
            history = self._queue.history
            new = [(run_id, history[run_id]) for run_id in takewhile(self._is_new, reversed(history))]
            if new:
                self._seen = set(history)
        for run_id, entry in reversed(new):
            if entry["status"] and entry["status"]["status_str"] == "success":
                prompt, outputs = entry["prompt"][2], entry["prompt"][4]
                results = {node_id: list(items.values()) for node_id, items in recorded_items(prompt, run_id).items()}
                self._waiting.append({**run_report(prompt, results), "prompt_id": run_id, "outputs": list(outputs)})

    def _is_new(self, run_id: str) -> bool:
        return run_id not in self._seen

    def deliver(self) -> None:
        """Runs wait while the manager is away. One that it has refused would be refused again."""
        while self._waiting and not manager().is_starting:
            report = self._waiting.popleft()
            try:
                manager().post("comfy/runs", report)
            except ManagerError as error:
                if error.status is None or error.status > 500:
                    self._waiting.appendleft(report)
                    return
                log.warning("[lora-manager] A run was not counted. %s", error)
