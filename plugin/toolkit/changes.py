"""Tells ComfyUI's cache when something outside the graph has changed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import ClassVar

from .node import NODE_ID, Node

MAX_SOURCES = 4096


class Sources:
    """What each node has read, and the state that it was in."""

    def __init__(self) -> None:
        self._read: defaultdict[str | None, dict[Hashable, tuple[Callable[[], object], object]]] = defaultdict(dict)
        self._versions: Counter[str | None] = Counter()

    def note(self, node_id: str | None, name: Hashable, probe: Callable[[], object], state: object) -> None:
        self._read[node_id].setdefault(name, (probe, state))

    def version(self, node_id: str | None) -> int:
        read = self._read[node_id]
        try:
            is_current = len(read) <= MAX_SOURCES and all(probe() == state for probe, state in read.values())
        except (OSError, ValueError, RuntimeError):
            # The node runs again, and then reports the failure itself.
            is_current = False
        if not is_current:
            read.clear()
            self._versions[node_id] += 1
        return self._versions[node_id]


class ReadingNode(Node):
    """Runs again once something that it read has changed.

    ComfyUI hides wired inputs from `IS_CHANGED`, so a path that comes from another node cannot be looked at there.
    The node notes its sources while it runs instead.
    """

    HIDDEN = NODE_ID
    sources: ClassVar[Sources]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.sources = Sources()

    @classmethod
    def IS_CHANGED(cls, unique_id: str | None = None, **_inputs: object) -> int:
        return cls.sources.version(unique_id)

    def watch(self, unique_id: str | None, name: Hashable, probe: Callable[[], object]) -> None:
        """Call it before reading, so that an edit made meanwhile counts as a change."""
        self.sources.note(unique_id, name, probe, probe())
