"""Nodes for the tests in real ComfyUI: Wan's VAE in a small size with random weights, and ways to look at results."""

import json
import time
import weakref
from pathlib import Path
from unittest.mock import patch

import comfy.model_management
import comfy.sd
import folder_paths
import torch
from comfy.ldm.wan.vae import WanVAE


class TestNode:
    FUNCTION = "run"
    CATEGORY = "_for_testing"
    INPUTS = {}

    @classmethod
    def INPUT_TYPES(cls):
        return {"required": {name: (kind,) for name, kind in cls.INPUTS.items()}}


def small_wan_vae():
    """Core's own VAE class, around Wan's network with 8 channels in place of 96."""
    torch.manual_seed(0)
    small = WanVAE(dim=8, z_dim=16, dim_mult=[1, 2, 4, 4], num_res_blocks=2, temperal_downsample=[False, True, True])
    weights = {name: torch.randn_like(weight) * 0.05 + ("gamma" in name) for name, weight in small.state_dict().items()}
    with patch("comfy.ldm.wan.vae.WanVAE", return_value=small):
        return comfy.sd.VAE(sd=weights)


class BatchTestModels(TestNode):
    RETURN_TYPES = ("VAE", "CONDITIONING")

    def run(self):
        return small_wan_vae(), [[torch.zeros(1, 1, 8), {}]]


class BatchTestEncode(TestNode):
    INPUTS = {"text": "STRING"}
    RETURN_TYPES = ("CONDITIONING",)

    def run(self, text):
        return ([[torch.zeros(1, len(text) + 1, 8), {}]],)


class BatchTestKSampler(TestNode):
    INPUTS = {"positive": "CONDITIONING", "negative": "CONDITIONING", "latent_image": "LATENT"}
    RETURN_TYPES = ("LATENT",)

    def run(self, positive, negative, latent_image):
        return (latent_image,)


class BatchTestVace(TestNode):
    INPUTS = {"conditioning": "CONDITIONING", "latent": "LATENT"}
    RETURN_TYPES = ("STRING",)

    def run(self, conditioning, latent):
        (frames,), (mask,) = conditioning[0][1]["vace_frames"], conditioning[0][1]["vace_mask"]
        facts = {
            "latent": list(latent["samples"].shape),
            "frames": list(frames.shape),
            "finite": bool(frames.isfinite().all() and frames.std() > 0),
            "mask": mask.mean(dim=(0, 1, 3, 4)).tolist(),
        }
        return (json.dumps(facts),)


class BatchTestPixels(TestNode):
    INPUTS = {"images": "IMAGE"}
    RETURN_TYPES = ("STRING",)

    def run(self, images):
        """The first and the last pixel of each frame."""
        return (json.dumps((images.flatten(1, 2)[:, [0, -1]] * 255).round().int().tolist()),)


class BatchTestSampler(TestNode):
    """Notes how many earlier control videos are still in memory. An item called `slow…` runs until it is cancelled."""

    INPUTS = {"images": "IMAGE", "stem": "STRING"}
    RETURN_TYPES = ("IMAGE",)
    seen = []

    def run(self, images, stem):
        with Path(folder_paths.get_output_directory(), "sampled.txt").open("a") as notes:
            notes.write(f"{stem} {sum(earlier() is not None for earlier in self.seen)}\n")
        self.seen.append(weakref.ref(images))
        while stem.startswith("slow"):
            comfy.model_management.throw_exception_if_processing_interrupted()
            time.sleep(0.02)
        return (images.clone(),)


NODE_CLASS_MAPPINGS = {node.__name__: node for node in TestNode.__subclasses__()}
