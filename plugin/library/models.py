"""From a name in a workflow to a file on this machine. The manager decides which model is meant."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ..common.errors import UserError
from ..manager import checked, manager
from ..manager.mappings import mapped_path
from ..manager.replies import Found, ListedModel, NotFound, Resolved, Stretch


@dataclass(frozen=True)
class Shelf:
    """A sort of model, as the manager and as ComfyUI name it."""

    kind: str
    sub_type: str | None
    folder_key: str


LORAS = Shelf("loras", None, "loras")
CHECKPOINTS = Shelf("checkpoints", "checkpoint", "checkpoints")
DIFFUSION_MODELS = Shelf("checkpoints", "diffusion_model", "diffusion_models")


@dataclass(frozen=True)
class Model:
    path: Path
    #: Below its model folder, with forward slashes.
    relative_path: str
    syntax_name: str
    trigger_words: tuple[str, ...] = ()

    @property
    def comfy_name(self) -> str:
        return self.relative_path.replace("/", os.sep)


def _in_comfy_folders(shelf: Shelf, name: str) -> Path | None:
    import folder_paths

    found = folder_paths.get_full_path(shelf.folder_key, name.replace("\\", "/"))
    return Path(found) if found else None


def located(shelf: Shelf, listed: ListedModel) -> Model:
    """A model of one of the manager's replies."""
    endpoint, there, relative = manager().endpoint(), listed["file_path"], listed["relative_path"]
    path = Path(there)
    if endpoint.is_remote:
        mapped = mapped_path(there, endpoint.path_mappings)
        path = mapped if mapped and mapped.is_file() else _in_comfy_folders(shelf, relative) or mapped or path
    if not path.is_file():
        raise UserError(
            f"The manager has {relative} at {there}, but this machine has no file {path}. Add that folder to "
            "ComfyUI's model folders, or to path_mappings in the plugin's config.json."
            if endpoint.is_remote
            else f"{path} is not there now. Is its drive connected?"
        )
    return Model(path, relative, listed["syntax_name"], tuple(listed["trigger_words"]))


def stretch(filters: Mapping[str, object], offset: int, limit: int) -> Stretch:
    """Some of the models that pass the filters, in the order of their file names."""
    return checked(Stretch, manager().post("comfy/models", {**filters, "offset": offset, "limit": limit}))


def _one(shelf: Shelf, name: str, result: Found | NotFound) -> Model:
    if "model" in result:
        return located(shelf, result["model"])
    # A file that the manager has not seen: just copied in, or only on this machine.
    for written in (name, f"{name}.safetensors") if result["fault"] == "missing" else ():
        if path := _in_comfy_folders(shelf, written):
            relative = PurePosixPath(written.replace("\\", "/"))
            return Model(path, str(relative), str(relative.with_suffix("")))
    raise UserError(result["reason"])


def resolve(shelf: Shelf, names: Sequence[str]) -> list[Model]:
    """One error tells of every name that means no model, or several."""
    if not names:
        return []
    request = {"kind": shelf.kind, "names": names, **({"sub_type": shelf.sub_type} if shelf.sub_type else {})}
    models, faults = [], []
    for name, result in zip(names, checked(Resolved, manager().post("comfy/resolve", request))["results"], strict=True):
        try:
            models.append(_one(shelf, name, result))
        except UserError as fault:
            faults.append(str(fault))
    if faults:
        raise UserError("\n".join(dict.fromkeys(faults)))
    return models
