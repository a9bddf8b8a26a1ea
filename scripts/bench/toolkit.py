"""Prints the figures of `toolkit.bench.ts` as JSON. Each node is compared with the least that its output needs."""

import json
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from plugin.toolkit.output_lists.grid_layout import Style, draw_grids
from plugin.toolkit.output_lists.lists import CombineOutputLists

Work = Callable[[], object]

CELL_SIDE = 256
RUNS = 7
SAMPLE_MEGABYTES = 64


def milliseconds(work: Work) -> float:
    """Of one call. A sample makes the same amount of output at any size, and keeps it, as ComfyUI's cache does.

    A small output that is dropped leaves its memory to the next call, so only a large one would pay for fresh pages.
    """
    calls = max(1, round(SAMPLE_MEGABYTES / peak_megabytes(work)))

    def sample() -> float:
        started = time.process_time()
        kept = [work() for _ in range(calls)]
        return (time.process_time() - started) * 1000 / len(kept)

    return statistics.median(sample() for _ in range(RUNS))


def peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def combinations(count: int) -> tuple[Work, Work]:
    lists = {"list_a": range(count // 1000), "list_b": range(10), "list_c": range(10), "list_d": range(10)}
    return partial(CombineOutputLists().run, **lists), lambda: list(enumerate(product(*lists.values())))


def grid(side: int) -> tuple[Work, Work]:
    frames = [np.full((CELL_SIDE, CELL_SIDE, 3), 0.5, np.float32) for _ in range(side * side)]
    labels = [f"style number {number}" for number in range(side)]
    return partial(draw_grids, frames, labels, labels, Style(), separate=False), partial(np.stack, frames)


def compared(name: str, work: Work, others: dict[str, Work]) -> Iterator[object]:
    for measure, unit in ((milliseconds, "ms of CPU"), (peak_megabytes, "MB at peak")):
        value = measure(work)
        for other, other_work in others.items():
            yield {"name": name, "value": value, "unit": unit, "against": {"name": other, "value": measure(other_work)}}


if __name__ == "__main__":
    (combine, plain), (draw, copy) = combinations(100_000), grid(20)
    figures = [
        *compared("100,000 combinations", combine, {"10,000": combinations(10_000)[0], "itertools.product": plain}),
        *compared("1,000,000 combinations", combinations(1_000_000)[0], {"100,000": combine}),
        *compared("A 20 by 20 grid", draw, {"10 by 10": grid(10)[0], "copying its images": copy}),
    ]
    print(json.dumps(figures))
