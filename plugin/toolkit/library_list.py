"""The library's models as an output list, ready for a loader and a grid."""

import math
import os
import re
from collections import Counter
from collections.abc import Mapping

from ..common.comfyui import show_on_node
from ..common.errors import UserError, excerpt
from ..common.sockets import ANY, choice, integer, text, toggle, wire
from ..manager import checked, manager
from ..manager.replies import ListedModel, Stretch
from .changes import ReadingNode
from .node import Each, check_count

MAX_MODELS = 1000


def _strengths(typed: str) -> list[float]:
    # A comma is a decimal one only between digits, and only where no number has a point.
    has_decimal_commas = "." not in typed and not re.search(r"\d,\d+,\d", typed)
    spelled = re.sub(r"(?<=\d),(?=\d)", ".", typed) if has_decimal_commas else typed
    try:
        strengths = [float(word) for word in re.split(r"[\s,;]+", spelled) if word]
    except ValueError:
        strengths = [math.nan]
    if not all(map(math.isfinite, strengths)):
        raise UserError(f"The strengths {excerpt(typed)} are not numbers. Write them like 0.5 0.75 1.")
    return strengths or [1.0]


def _values(typed: str) -> list[str]:
    return [value.strip() for value in typed.split(",") if value.strip()]


def _pool(wired: Mapping[str, object] | None, folder: str, base_model: str, tags: str, favorites: bool) -> object:
    """A filter that is filled in on the node takes the place of the pool's filter of that kind."""
    filters = (wired or {}).get("filters", wired)
    pool = dict(filters) if isinstance(filters, Mapping) else {}
    folder = folder.strip().replace("\\", "/").strip("/")
    for key, wanted in (("folders", [folder] if folder else []), ("tags", _values(tags))):
        if wanted:
            before = pool.get(key)
            pool[key] = {**(before if isinstance(before, Mapping) else {}), "include": wanted}
    if base_models := _values(base_model):
        pool["baseModels"] = base_models
    if favorites:
        pool["favoritesOnly"] = True
    return pool


def _labels(models: list[ListedModel]) -> list[str]:
    """The versions of a model share its name, and a grid must tell them apart: by file, or else by folder too."""
    options = [(model["model_name"], model["name"].rpartition("/")[2], model["name"]) for model in models]
    uses = Counter(label for labels in options for label in set(labels))
    return [next((label for label in labels if uses[label] == 1), labels[-1]) for labels in options]


def _listed(request: Mapping[str, object]) -> tuple[int, list[tuple[str, str, str]]]:
    """How many match, then each one's file, label and trigger words."""
    reply = checked(Stretch, manager().post("comfy/models", request))
    models = reply["models"]
    return reply["total"], [
        (
            model["relative_path"].replace("/", os.sep),
            label,
            ", ".join(filter(None, (word.strip(", ") for word in model["trigger_words"]))),
        )
        for model, label in zip(models, _labels(models), strict=True)
    ]


class LibraryOutputList(ReadingNode):
    """Lists the library's models that match a filter or a pool, each at every strength.

    Wire name and strength to a loader, and the two label outputs to XYZ-GridPlot.
    """

    ID = "Library OutputList (LoraManager)"
    TITLE = ID
    CATEGORY = "Lora Manager/utils"
    REQUIRED = {
        "kind": choice("Which part of the library to list.", "loras", "checkpoints", "embeddings"),
        "search": text("Words of the file name or the model name."),
        "folder": text("Only this folder and those below it, such as styles/ink."),
        "base_model": text("Only these base models, with commas between them, such as SDXL 1.0, Pony."),
        "tags": text("Only models with one of these tags, with commas between them."),
        "favorites_only": toggle("Only favourites.", False),
        "strengths": text("Each model is listed once for each of these, such as 0.5 0.75 1.", "1"),
        "limit": integer("At most this many models, in the order of their file names.", 20, 1, MAX_MODELS),
    }
    OPTIONAL = {"pool_config": wire("The filters of a Lora Pool node.", "POOL_CONFIG")}
    OUTPUTS = {
        "name": Each(ANY),
        "strength": Each("FLOAT"),
        "trigger_words": Each("STRING"),
        "model_name": Each("STRING"),
        "row_labels": Each("STRING"),
        "col_labels": Each("STRING"),
        "count": "INT",
    }

    def run(
        self,
        kind: str = "loras",
        search: str = "",
        folder: str = "",
        base_model: str = "",
        tags: str = "",
        favorites_only: bool = False,
        strengths: str = "1",
        limit: int = 20,
        pool_config: Mapping[str, object] | None = None,
        unique_id: str | None = None,
    ) -> tuple[object, ...]:
        levels = _strengths(strengths)
        pool = _pool(pool_config, folder, base_model, tags, favorites_only)
        request = {"kind": kind, "search": search.strip(), "pool_config": pool, "limit": limit}
        total, models = _listed(request)
        if not models:
            raise UserError(f"None of the library's {kind} match the filters of {self.TITLE}.")
        self.sources.note(unique_id, repr(request), lambda: _listed(request)[1], models)
        count = check_count(len(models) * len(levels), f"{len(models):,} models at {len(levels):,} strengths")
        show_on_node(f"{len(models):,} of {total:,} matching models, {count:,} runs", unique_id)

        files, labels, trigger_words = zip(*(model for model in models for _ in levels), strict=True)
        row_labels = [label for _, label, _ in models]
        col_labels = [f"{level:g}" for level in levels]
        return list(files), levels * len(models), list(trigger_words), list(labels), row_labels, col_labels, count
