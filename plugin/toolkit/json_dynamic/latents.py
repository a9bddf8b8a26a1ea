"""Latents saved beside an image or a video."""

import io
import pickle
from collections.abc import Mapping

from ...common.errors import UserError
from ...common.paths import fingerprint
from ...common.sockets import text
from ..changes import ReadingNode
from .locations import locate

# Core Save Latent once stored Stable Diffusion's latents already multiplied by this.
_OLD_SCALE = 0.18215


def encode_latent(latent: Mapping[str, object]) -> bytes:
    """In torch's format, which keeps every key, and which the original pack reads too."""
    import torch

    encoded = io.BytesIO()
    torch.save(dict(latent), encoded)
    return encoded.getvalue()


class LoadLatent(ReadingNode):
    """Loads a .latent file from Fast Absolute Saver or from core Save Latent. Code in a file is never run."""

    ID = "JDL_LoadLatentAbsolute"
    TITLE = "Load Latent Absolute"
    CATEGORY = "JSON Dynamic/io"
    REQUIRED = {"path": text("A file in ComfyUI's output folder, or the full path of one in an allowed folder.")}
    OUTPUTS = {"latent": "LATENT"}

    def run(self, path: str, unique_id: str | None = None) -> tuple[Mapping[str, object]]:
        import safetensors.torch
        import torch

        file = locate(path, "output")
        self.watch(unique_id, file, lambda: fingerprint([file]))
        if not file.is_file():
            raise UserError(f"There is no latent file {file}.")
        with file.open("rb") as stream:
            start = stream.read(9)
        try:
            if start[8:] == b"{":
                saved = safetensors.torch.load(file.read_bytes())
                scale = 1 if "latent_format_version_0" in saved else _OLD_SCALE
                return ({"samples": saved["latent_tensor"].float() / scale},)
            # Before torch 2.6, a file in its older formats could run code in spite of weights_only.
            latent = torch.load(file, map_location="cpu", weights_only=True) if start.startswith(b"PK") else None
        except pickle.UnpicklingError:
            raise UserError(f"{file.name} holds more than tensors and plain values, so it was not loaded.") from None
        except (safetensors.SafetensorError, RuntimeError, KeyError, EOFError) as error:
            raise UserError(f"{file.name} is damaged, or is not a latent file ({error}).") from error
        if not isinstance(latent, dict) or "samples" not in latent:
            raise UserError(f"{file.name} is not a latent file.")
        return (latent,)
