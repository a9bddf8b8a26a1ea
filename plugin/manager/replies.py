"""What the library's routes answer, as far as the nodes read it. src/http/routes/comfy describes each field."""

from typing import TypedDict, final


class _UsageTips(TypedDict, total=False):
    strength: float | None
    clip_strength: float | None


class ListedModel(_UsageTips):
    name: str
    model_name: str
    syntax_name: str
    relative_path: str
    file_path: str
    trigger_words: list[str]


class Stretch(TypedDict):
    total: int
    models: list[ListedModel]


@final
class Found(TypedDict):
    model: ListedModel


@final
class NotFound(TypedDict):
    fault: str
    reason: str


class Resolved(TypedDict):
    results: list[Found | NotFound]


class LoaderChoice(TypedDict):
    name: str
    base_model: str


class LoaderPool(TypedDict):
    items: list[LoaderChoice]


class Sample(TypedDict):
    loras: list[object]


class Expansion(TypedDict):
    text: str
    problems: list[str]


class WildcardsVersion(TypedDict):
    version: str


class Description(TypedDict):
    metadata: dict[str, object]
    parameters: str
