"""The dropdown lists of the model loaders."""

import threading
import time
from contextlib import suppress

from ..manager import ManagerError, checked, manager
from ..manager.replies import LoaderPool
from .models import Shelf

FRESH_SECONDS = 2.0
PATIENCE_SECONDS = 0.25


class OpenChoices(list[str]):
    """Choices that ComfyUI offers but does not insist on, so that a workflow from another library still runs."""

    def __contains__(self, _choice: object) -> bool:
        return True


class Choices:
    """ComfyUI asks for them on its event loop and very often, so a slow manager's last answer has to do."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._base_models: dict[str, str] = {}
        self._asking: threading.Thread | None = None
        self._answered_at = -FRESH_SECONDS

    def _ask(self) -> None:
        with suppress(ManagerError):
            pool = checked(LoaderPool, manager().get("checkpoints/loader-pool", {"sub_type": self._shelf.sub_type}))
            self._base_models = {item["name"]: item["base_model"] for item in pool["items"]}
        self._answered_at = time.monotonic()

    def _listed(self) -> dict[str, str]:
        if time.monotonic() - self._answered_at > FRESH_SECONDS and not (self._asking and self._asking.is_alive()):
            self._asking = threading.Thread(target=self._ask, daemon=True)
            self._asking.start()
            self._asking.join(PATIENCE_SECONDS)
        return self._base_models

    def names(self) -> list[str]:
        import folder_paths

        own = folder_paths.get_filename_list(self._shelf.folder_key)
        by_path = {name.replace("\\", "/"): name for name in (*self._listed(), *own)}
        return sorted(by_path.values(), key=str.casefold)

    def base_models(self) -> list[str]:
        return sorted(set(self._listed().values()) - {""})
