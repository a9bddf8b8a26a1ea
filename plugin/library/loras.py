"""LoRAs whose files have been found, and the outputs that every LoRA node makes of them."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..common.results import Result
from .entries import Entry
from .models import LORAS, Model, resolve

Stack = list[tuple[str, float, float]]


class StackName(str):
    """A path in a stack that remembers its model, so that the next of our nodes cannot take it for a namesake."""

    model: Model


class Lora(NamedTuple):
    model: Model
    strength: float
    clip_strength: float

    @property
    def tag(self) -> str:
        clip = f":{self.clip_strength}" if abs(self.strength - self.clip_strength) > 0.001 else ""
        return f"<lora:{self.model.syntax_name}:{self.strength}{clip}>"


def find(entries: Sequence[Entry]) -> list[Lora]:
    found = iter(resolve(LORAS, [name for name, *_ in entries if not isinstance(name, StackName)]))
    return [Lora(name.model if isinstance(name, StackName) else next(found), *rest) for name, *rest in entries]


def as_stack(loras: Iterable[Lora]) -> Stack:
    stack: Stack = []
    for model, strength, clip_strength in loras:
        name = StackName(model.comfy_name)
        name.model = model
        stack.append((name, strength, clip_strength))
    return stack


def trigger_words(loras: Iterable[Lora]) -> str:
    return ",, ".join(word for lora in loras for word in lora.model.trigger_words)


def tags(loras: Iterable[Lora]) -> str:
    return " ".join(lora.tag for lora in loras)


def as_result(loras: Iterable[Lora]) -> Result:
    return Result(loras=tuple((lora.model.relative_path, lora.strength, lora.clip_strength) for lora in loras))


def fingerprint(models: Iterable[Model]) -> str:
    """Differs once a name means another file, the file is replaced, or its trigger words are edited."""
    return hashlib.sha256(repr([(model, model.path.stat().st_mtime_ns) for model in models]).encode()).hexdigest()
