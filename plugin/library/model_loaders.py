"""The nodes that load a checkpoint or a diffusion model, by name or at random."""

import random
from collections.abc import Mapping

from ..common.comfyui import Prompt
from ..common.errors import UserError
from ..common.results import RECORDING_INPUTS, Result, record
from ..common.sockets import InputTypes, Socket
from .bases import verdict
from .choices import Choices, OpenChoices
from .loras import fingerprint
from .models import CHECKPOINTS, DIFFUSION_MODELS, Model, Shelf, located, resolve, stretch
from .other_packs import load_gguf

ANY_BASE_MODEL = "Any"
WEIGHT_TYPES = ["default", "fp8_e4m3fn", "fp8_e4m3fn_fast", "fp8_e5m2"]


def _drawn(shelf: Shelf, base_model: str) -> Model:
    pool = {"baseModels": [] if base_model == ANY_BASE_MODEL else [base_model]}
    request = {"kind": shelf.kind, "sub_type": shelf.sub_type, "pool_config": pool}
    if not (total := stretch(request, 0, 0)["total"]):
        raise UserError(f"There is no model in {shelf.folder_key} with the base model {base_model} to choose from.")
    # Other packs seed the shared generator.
    offset = random.SystemRandom().randrange(total)
    return located(shelf, stretch(request, offset, 1)["models"][0])


class _ModelLoader:
    CATEGORY = "Lora Manager/loaders"
    FUNCTION = "run"
    RETURN_TYPES: tuple[str, ...]
    SHELF: Shelf
    CHOICES: Choices
    NAME_INPUT: str
    MORE_INPUTS: dict[str, Socket] = {}
    CAN_DRAW = False

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        name = (OpenChoices(cls.CHOICES.names()), {} if cls.CAN_DRAW else {"control_after_generate": True})
        base_model = (
            OpenChoices([ANY_BASE_MODEL, *cls.CHOICES.base_models()]),
            {"default": ANY_BASE_MODEL, "tooltip": "Choose only among the models with this base model."},
        )
        draw = {"select_at_random": ("BOOLEAN", {"default": False})} if cls.CAN_DRAW else {}
        return {
            "required": {cls.NAME_INPUT: name, **cls.MORE_INPUTS, **draw},
            "optional": {"base_model": base_model},
            "hidden": RECORDING_INPUTS,
        }

    @classmethod
    async def check(cls, name: str | None) -> bool | str:
        return name is None or await verdict(lambda: resolve(cls.SHELF, [str(name)]))

    @classmethod
    def IS_CHANGED(cls, select_at_random: bool = False, **inputs: object) -> object:
        name = inputs.get(cls.NAME_INPUT)
        return float("nan") if select_at_random else fingerprint(resolve(cls.SHELF, [str(name)] if name else []))

    def load(self, model: Model, inputs: Mapping[str, object]) -> tuple[object, ...]:
        raise NotImplementedError

    def run(
        self,
        select_at_random: bool = False,
        base_model: str = ANY_BASE_MODEL,
        prompt: Prompt | None = None,
        unique_id: str | None = None,
        **inputs: object,
    ) -> tuple[object, ...]:
        shelf = self.SHELF
        model = _drawn(shelf, base_model) if select_at_random else resolve(shelf, [str(inputs[self.NAME_INPUT])])[0]
        loaded = self.load(model, inputs)
        record(prompt, unique_id, Result(model=model.relative_path))
        return (*loaded, model.comfy_name) if self.CAN_DRAW else loaded


class CheckpointLoader(_ModelLoader):
    DESCRIPTION = "Loads a checkpoint from any folder of the library, also after it has been moved or renamed."
    RETURN_TYPES: tuple[str, ...] = ("MODEL", "CLIP", "VAE")
    SHELF = CHECKPOINTS
    CHOICES = Choices(CHECKPOINTS)
    NAME_INPUT = "ckpt_name"

    @classmethod
    async def VALIDATE_INPUTS(cls, ckpt_name: str | None = None, select_at_random: bool = False) -> bool | str:
        return select_at_random is not False or await cls.check(ckpt_name)

    def load(self, model: Model, inputs: Mapping[str, object]) -> tuple[object, ...]:
        import comfy.sd
        import folder_paths

        embeddings = folder_paths.get_folder_paths("embeddings")
        return tuple(comfy.sd.load_checkpoint_guess_config(str(model.path), embedding_directory=embeddings)[:3])


class UnetLoader(_ModelLoader):
    DESCRIPTION = "Loads a diffusion model from any folder of the library, also after it has been moved or renamed."
    RETURN_TYPES: tuple[str, ...] = ("MODEL",)
    SHELF = DIFFUSION_MODELS
    CHOICES = Choices(DIFFUSION_MODELS)
    NAME_INPUT = "unet_name"
    MORE_INPUTS = {"weight_dtype": (WEIGHT_TYPES,)}

    @classmethod
    async def VALIDATE_INPUTS(cls, unet_name: str | None = None, select_at_random: bool = False) -> bool | str:
        return select_at_random is not False or await cls.check(unet_name)

    def load(self, model: Model, inputs: Mapping[str, object]) -> tuple[object, ...]:
        import comfy.sd
        import torch

        if model.path.suffix.lower() == ".gguf":
            return (load_gguf(model),)
        options = {
            "fp8_e4m3fn": {"dtype": torch.float8_e4m3fn},
            "fp8_e4m3fn_fast": {"dtype": torch.float8_e4m3fn, "fp8_optimizations": True},
            "fp8_e5m2": {"dtype": torch.float8_e5m2},
        }.get(str(inputs["weight_dtype"]), {})
        return (comfy.sd.load_diffusion_model(str(model.path), model_options=options),)


class RandomCheckpointLoader(CheckpointLoader):
    DESCRIPTION = "Loads a checkpoint by name, or a random one on each run."
    RETURN_TYPES = ("MODEL", "CLIP", "VAE", "STRING")
    RETURN_NAMES = ("MODEL", "CLIP", "VAE", "model_name")
    CAN_DRAW = True


class RandomUnetLoader(UnetLoader):
    DESCRIPTION = "Loads a diffusion model by name, or a random one on each run."
    RETURN_TYPES = ("MODEL", "STRING")
    RETURN_NAMES = ("MODEL", "model_name")
    CAN_DRAW = True
