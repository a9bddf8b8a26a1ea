"""A pack that times the import of the plugin inside a starting ComfyUI, and then ends it."""

import importlib.util
import json
import os
import sys
import time
from pathlib import Path

_spec = importlib.util.spec_from_file_location("timed_pack", Path(__file__).resolve().parents[2] / "__init__.py")
assert _spec and _spec.loader
sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)

_wall, _processor = time.perf_counter(), time.thread_time()
_spec.loader.exec_module(sys.modules[_spec.name])
_seconds = {"wall": time.perf_counter() - _wall, "processor": time.thread_time() - _processor, "before": _processor}
Path("timed.json").write_text(json.dumps(_seconds))
os._exit(0)
