"""A whole text-to-image graph as one node, so that each item of a list is saved as soon as it is sampled."""

from ...common.comfyui import FullReply
from ...common.sockets import InputTypes, text
from ..node import Node


class KSamplerImmediateSave(Node):
    """Loads a checkpoint, samples, decodes and saves, finishing each item of a list before it starts the next."""

    ID = "KSamplerImmediateSave"
    TITLE = "KSampler Immediate Save"
    CATEGORY = "_for_testing"
    OUTPUT_NODE = True
    OUTPUTS = {"IMAGE": "IMAGE"}

    @classmethod
    def INPUT_TYPES(cls) -> InputTypes:
        import nodes

        sampler = nodes.KSampler.INPUT_TYPES()["required"]
        settings = ("latent_image", "seed", "steps", "cfg", "sampler_name", "scheduler", "denoise")
        return {
            "required": {
                **nodes.CheckpointLoaderSimple.INPUT_TYPES()["required"],
                "positive": text("What the image should show."),
                "negative": text("What it should not show."),
                **{name: sampler[name] for name in settings},
                "filename_prefix": nodes.SaveImage.INPUT_TYPES()["required"]["filename_prefix"],
            }
        }

    def run(self, ckpt_name: str, positive: str, negative: str, filename_prefix: str, **settings: object) -> FullReply:
        from comfy_execution.graph_utils import GraphBuilder

        graph = GraphBuilder()
        model, clip, vae = map(graph.node("CheckpointLoaderSimple", ckpt_name=ckpt_name).out, range(3))
        prompts = {
            name: graph.node("CLIPTextEncode", clip=clip, text=prompt).out(0)
            for name, prompt in (("positive", positive), ("negative", negative))
        }
        samples = graph.node("KSampler", model=model, **prompts, **settings).out(0)
        image = graph.node("VAEDecode", samples=samples, vae=vae).out(0)
        graph.node("SaveImage", images=image, filename_prefix=filename_prefix)
        return {"result": (image,), "expand": graph.finalize()}
