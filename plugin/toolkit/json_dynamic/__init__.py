"""JSON Dynamic: settings read from a JSON file, string helpers, and passing images between workflows."""

from .handover import ImageReceiver, LoadImage, PreviewToLoad
from .latents import LoadLatent
from .loader import JsonDynamicLoader
from .saver import FastAbsoluteSaver
from .strings import DependencyPassthrough, PathJoin, StringExtract, StringFormat, StringSwitch

NODES = (
    JsonDynamicLoader,
    PathJoin,
    StringFormat,
    StringExtract,
    StringSwitch,
    DependencyPassthrough,
    PreviewToLoad,
    LoadImage,
    ImageReceiver,
    LoadLatent,
    FastAbsoluteSaver,
)
