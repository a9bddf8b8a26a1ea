import pytest

from plugin.batches.painting import paint
from plugin.batches.planner import Batch
from plugin.common.paths import Folders
from tests.plugin.hosts import write_tree


@pytest.fixture
def folders(tmp_path):
    return Folders(*(tmp_path / name for name in ("input", "output", "temp", "user")))


@pytest.fixture
def painted(library, folders):
    """Has the real planner plan the item `a` among these files, and paints it."""

    def run(files, defaults=None, **settings):
        write_tree(folders.input / "batch", {"a.txt": settings, **files})
        batch = Batch(folders, "batch", **(defaults or {}))
        (task,) = batch.next(only=True).tasks
        assert task["item"]["problems"] == []
        canvas = paint(task["job"], batch.files_of(task["job"]))
        planned = task["item"]["frames"], task["item"]["height"], task["item"]["width"]
        assert (canvas.video.shape, canvas.mask.shape) == ((*planned, 3), planned)
        return canvas

    return run
