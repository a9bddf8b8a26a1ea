from tests.plugin.hosts import node, safetensors


def lora(value=1.0):
    """At strength 1 it adds `value` to every weight of the tiny model."""
    up, down = ([4, 1], [value] * 4), ([1, 4], [1.0] * 4)
    return safetensors({"lora_unet_lin.lora_up.weight": up, "lora_unet_lin.lora_down.weight": down})


def lora_files(name, value, *words, folder="models/loras", **sidecar):
    return {
        f"{folder}/{name}.safetensors": lora(value),
        f"{folder}/{name}.metadata.json": {"civitai": {"trainedWords": list(words)}, **sidecar},
    }


def row(name, strength=1, **more):
    return {"name": name, "strength": strength, "active": True, **more}


def lm(name, **inputs):
    return node(f"{name} (LoraManager)", **inputs)


def listing(*rows):
    """The inputs of a node with the list widget, as the browser sends them."""
    return {"text": "", "loras": {"__value__": list(rows)}}
