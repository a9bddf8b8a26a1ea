"""Nodes that carry out the manager's plan for a folder of video assets. The conventions themselves are not here."""

from .nodes import VideoBatch, VideoBatchPresets

NODE_CLASS_MAPPINGS = {"LoraManagerVideoBatch": VideoBatch, "LoraManagerVideoBatchPresets": VideoBatchPresets}
NODE_DISPLAY_NAME_MAPPINGS = {
    "LoraManagerVideoBatch": "Video Batch",
    "LoraManagerVideoBatchPresets": "Video Batch Presets",
}
