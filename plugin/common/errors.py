"""The one error that nodes raise on purpose."""

import importlib
from types import ModuleType


class UserError(ValueError):
    """A failure that the user can understand and act on. ComfyUI shows its message as it is."""


def require(module: str, package: str, purpose: str) -> ModuleType:
    """Imports an optional package where it is first needed, so that its absence stops nothing else."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UserError(
            f"{purpose} needs the Python package {package}, which could not be loaded ({error}). "
            f"Run `python -m pip install {package}` with ComfyUI's Python."
        ) from error


def excerpt(text: str, length: int = 60) -> str:
    """A user's text in quotes, short enough for a message."""
    return repr(text if len(text) <= length else text[: length - 1] + "…")
