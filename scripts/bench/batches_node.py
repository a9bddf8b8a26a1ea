"""The node's side of batches.bench.ts. It does one piece of work, and prints its time and peak memory."""

import json
import re
import sys
import time
from pathlib import Path

import av
import numpy as np

from plugin.batches.painting import paint
from plugin.batches.planner import Batch
from plugin.common.paths import Folders
from plugin.manager.client import Endpoint, manager

WIDTH, HEIGHT = 832, 480


def prepare(folder: Path, frames: int) -> None:
    folder.mkdir()
    texture = (
        np.random.default_rng(0).integers(0, 255, (HEIGHT // 8, WIDTH // 8, 3), np.uint8).repeat(8, 0).repeat(8, 1)
    )
    with av.open(folder / "0.src.mp4", "w") as output:
        stream = output.add_stream("libx264", rate=16, width=WIDTH, height=HEIGHT, options={"preset": "veryfast"})
        for number in range(frames):
            output.mux(stream.encode(av.VideoFrame.from_ndarray(np.roll(texture, number, 1), format="rgb24")))
        output.mux(stream.encode())
    for item in range(1, 10):
        (folder / f"{item}.src.mp4").hardlink_to(folder / "0.src.mp4")
    (folder / "index.json").write_text('{"first": {"load_cap": 81}, "last": {"skip_index": -81}}')


def paint_items(folder: Path, count: int, end: str) -> None:
    batch = Batch(Folders(*[folder.parent] * 4), folder.name, fallback_key=end)
    for index in range(count):
        (task,) = batch.next(index, only=True).tasks
        assert task["job"], task["item"]["problems"]
        paint(task["job"], batch.files_of(task["job"]))


def peak_megabytes() -> float:
    """Zero on systems other than Linux."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text() if status.exists() else "")
    return int(found[1]) / 1024 if found else 0


def main(url: str, scratch: str, work: str, amount: str) -> None:
    manager().connect(Endpoint(url))
    folder, started = Path(scratch, "clips"), time.perf_counter()
    if work == "prepare":
        prepare(folder, int(amount))
    else:
        paint_items(folder, int(amount), end=work)
    print(json.dumps({"seconds": time.perf_counter() - started, "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
