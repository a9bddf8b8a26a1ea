"""Paths between a remote manager's machine and this one."""

from collections.abc import Mapping
from pathlib import Path


def mapped_path(path: str, mappings: Mapping[str, str]) -> Path | None:
    """By the longest folder that is mapped. Either side may be a Windows path."""

    def parts(text: str) -> list[str]:
        return [part for part in text.replace("\\", "/").split("/") if part]

    steps = parts(path)
    for prefix in sorted(mappings, key=lambda prefix: -len(parts(prefix))):
        depth = len(parts(prefix))
        if [step.casefold() for step in steps[:depth]] == [step.casefold() for step in parts(prefix)]:
            return None if ".." in steps else Path(mappings[prefix]).expanduser().joinpath(*steps[depth:])
    return None
