"""The nodes that choose LoRAs from a pool: at random, or one after another."""

from collections.abc import Mapping, Sequence

from typing_extensions import Unpack

from ..common.comfyui import FullReply
from ..common.results import RECORDING_INPUTS, Recording, record
from ..common.sockets import InputTypes, Socket
from ..manager import checked, manager
from ..manager.replies import ListedModel, Sample
from .bases import ListNode
from .entries import from_widget, number, rows_of, settings_of
from .loras import Lora, as_result, as_stack, find
from .models import LORAS, located, stretch

NO_LORA = "No LoRA"

_POOL: dict[str, Socket] = {"pool_config": ("POOL_CONFIG", {"tooltip": "Without a pool, every LoRA takes part."})}


class _PoolNode:
    CATEGORY = "Lora Manager/randomizer"
    FUNCTION = "run"


class LoraPool(_PoolNode):
    DESCRIPTION = "Says which LoRAs a randomizer or a cycler may choose."
    RETURN_TYPES = RETURN_NAMES = ("POOL_CONFIG",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {"pool_config": ("LORA_POOL_CONFIG", {})}}

    def run(self, pool_config: object) -> tuple[object]:
        return (settings_of(pool_config, "pool_config").get("filters", {}),)


class LoraRandomizer(_PoolNode, ListNode):
    DESCRIPTION = "Draws LoRAs and their strengths. The same seed draws the same again."
    RETURN_TYPES = RETURN_NAMES = ("LORA_STACK",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        required: dict[str, Socket] = {"randomizer_config": ("RANDOMIZER_CONFIG", {}), "loras": ("LORAS", {})}
        return {"required": required, "optional": _POOL, "hidden": RECORDING_INPUTS}

    def run(
        self, randomizer_config: object, loras: object, pool_config: object = None, **inputs: Unpack[Recording]
    ) -> FullReply:
        config, shown = settings_of(randomizer_config, "randomizer_config"), rows_of(loras)

        def draw(seed: object) -> Sequence[object]:
            request = {"count_min": 3, "count_max": 7, **config, "count": config.get("count_fixed", 5), "seed": seed}
            request |= {"pool_config": pool_config, "locked_loras": [row for row in shown if row.get("locked")]}
            return checked(Sample, manager().post("loras/random-sample", request))["loras"]

        used: Sequence[object] = shown
        upcoming = used
        if config.get("roll_mode") != "fixed":
            used = draw(config["execution_seed"]) if "execution_seed" in config else shown
            upcoming = draw(config.get("next_seed"))
        found = find(from_widget(used))
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(found))
        return {"result": (as_stack(found),), "ui": {"loras": upcoming, "last_used": used}}


def _cycled(listed: ListedModel, config: Mapping[str, object]) -> Lora:
    def strength(key: str, preset: float | None) -> float:
        if config.get("use_preset_strength") and preset is not None:
            return round(preset * number(config.get("preset_strength_scale", 1), "preset_strength_scale"), 2)
        return number(config.get(key, 1), key)

    model = strength("model_strength", listed.get("strength"))
    is_same = config.get("use_same_clip_strength", True)
    clip = model if is_same else strength("clip_strength", listed.get("clip_strength"))
    return Lora(located(LORAS, listed), model, clip)


class LoraCycler(_PoolNode):
    DESCRIPTION = "Takes the LoRAs of a pool one after another, in the order of their file names."
    RETURN_TYPES = RETURN_NAMES = ("LORA_STACK",)

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        return {"required": {"cycler_config": ("CYCLER_CONFIG", {})}, "optional": _POOL, "hidden": RECORDING_INPUTS}

    def run(self, cycler_config: object, pool_config: object = None, **inputs: Unpack[Recording]) -> FullReply:
        config = settings_of(cycler_config, "cycler_config")
        pool = {"pool_config": pool_config}
        total = stretch(pool, 0, 0)["total"]
        steps = max(total + bool(config.get("include_no_lora")), 1)
        wanted = number(config.get("execution_index", config.get("current_index", 1)), "The cycler's index")
        index = min(max(int(wanted), 1), steps)
        next_index = index % steps + 1
        current, upcoming = (stretch(pool, place - 1, 1)["models"] for place in (index, next_index))

        ui: dict[str, list[object]] = {"current_index": [index], "next_index": [next_index], "total_count": [total]}
        for moment, models in (("current", current), ("next", upcoming)):
            name = models[0]["name"] if models else NO_LORA if config.get("include_no_lora") else ""
            ui[f"{moment}_lora_name"] = ui[f"{moment}_lora_filename"] = [name]
        if total == 0:
            ui["warnings"] = ["The cycler's pool is empty, so no LoRA was used."]
        found = [_cycled(listed, config) for listed in current]
        record(inputs.get("prompt"), inputs.get("unique_id"), as_result(found))
        return {"result": (as_stack(found),), "ui": ui}
