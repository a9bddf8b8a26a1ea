"""Keeps a manager running beside ComfyUI."""

import json
import logging
import os
import shutil
import subprocess
import threading
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, TypedDict

from ..common.shapes import has_shape
from .client import Endpoint, Manager, ManagerError
from .config import CHECKOUT, Config

log = logging.getLogger(__name__)

PROGRAM = "lora-manager.exe" if os.name == "nt" else "lora-manager"
#: The pause before each new start. One that stays up for a while begins again at the first.
RESTART_SECONDS = (0.2, 1.0, 5.0, 15.0)
STEADY_SECONDS = 60.0
OWNER_CHECK_SECONDS = 2.0


class _Attachment(TypedDict, total=False):
    #: The address is that of a manager which was running already.
    attached: bool


class Greeting(_Attachment):
    url: str
    secret: str


def _deno() -> str:
    """The one that requirements.txt pins, else the one on PATH."""
    with suppress(ImportError, OSError):
        import deno

        return str(deno.find_deno_bin())
    if found := shutil.which("deno"):
        return found
    raise ManagerError(
        f"lora-manager was not started: there is no {PROGRAM} and no Deno to run it with. "
        f'Run `python -m pip install -r "{CHECKOUT / "requirements.txt"}"` with the Python of ComfyUI.'
    )


def find_command(config: Config, checkout: Path = CHECKOUT) -> list[str]:
    data = ["--data-dir", str(Path(config.data_dir).expanduser())] if config.data_dir else []
    if config.executable:
        program = Path(config.executable).expanduser()
        if not program.is_file():
            raise ManagerError(
                f"lora-manager was not started: the setting executable names {program}, which is absent."
            )
        runner = [_deno(), "run", "-A", "--no-config"] if program.suffix == ".js" else []
        return [*runner, str(program), *data]
    if found := str(checkout / PROGRAM) if (checkout / PROGRAM).is_file() else shutil.which(PROGRAM.split(".")[0]):
        return [found, *data]
    return [_deno(), "run", "-A", "-q", "--config", str(checkout / "deno.json"), str(checkout / "main.ts"), *data]


class Launcher(threading.Thread):
    """The child ends when its standard input closes, which the system sees to however ComfyUI ends."""

    def __init__(self, manager: Manager, config: Config, folders: Mapping[str, list[str]]) -> None:
        super().__init__(name="lora-manager", daemon=True)
        self._manager = manager
        self._config = config
        self._folders = folders
        self._stopping = threading.Event()
        self.child: subprocess.Popen[bytes] | None = None
        manager.starting()

    def stop(self) -> None:
        self._stopping.set()
        if self.child and self.child.stdin:
            self.child.stdin.close()

    def run(self) -> None:
        try:
            self._supervise(find_command(self._config))
        except ManagerError as error:
            self._manager.fail(str(error))
        except OSError as error:
            self._manager.fail(f"lora-manager could not be started: {error}.")

    def _supervise(self, command: list[str]) -> None:
        failures = 0
        while True:
            started = time.monotonic()
            ending = self._run_once(command)
            if self._stopping.is_set():
                return
            failures = 0 if time.monotonic() - started > STEADY_SECONDS else failures
            if failures == len(RESTART_SECONDS):
                raise ManagerError(f"lora-manager keeps stopping ({ending}). Restart ComfyUI to try again.")
            self._manager.starting()
            log.warning("[lora-manager] The manager stopped (%s). Starting it again.", ending)
            if self._stopping.wait(RESTART_SECONDS[failures]):
                return
            failures += 1

    def _run_once(self, command: list[str]) -> str:
        """Returns how the manager ended. One that never came up would only fail in the same way again."""
        env = {
            **os.environ,
            "LORA_MANAGER_STANDALONE": "0",
            "LORA_MANAGER_COMFYUI_FOLDERS": json.dumps(self._folders),
            "DENO_NO_UPDATE_CHECK": "1",
            "NO_COLOR": "1",
        }
        pipe, no_window = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        # In a session of its own, or Ctrl+C in ComfyUI's terminal would look like a crash.
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, env=env, creationflags=no_window, start_new_session=True
        ) as child:
            self.child = child
            assert child.stdout and child.stderr
            said = _Messages(child.stderr)
            said.start()
            greeting = _handshake(child.stdout)
            if greeting:
                self._manager.connect(Endpoint(greeting["url"], greeting["secret"]))
                said.pass_on()
            child.stdout.read()
            code = child.wait()
            said.join()
        if not greeting:
            raise ManagerError(f"lora-manager could not start: {' '.join(said.held) or f'it ended with code {code}.'}")
        return self._follow_owner(greeting["url"]) if greeting.get("attached") else f"code {code}"

    def _follow_owner(self, url: str) -> str:
        log.info("[lora-manager] Using the manager that is already running at %s", url)
        with suppress(ManagerError):
            while not self._stopping.wait(OWNER_CHECK_SECONDS):
                self._manager.get("health-check")
        return f"the one at {url} was closed"


def _handshake(output: IO[bytes]) -> Greeting | None:
    for line in output:
        with suppress(ValueError):
            if has_shape(message := json.loads(line), Greeting):
                return message
    return None


class _Messages(threading.Thread):
    """What the child says goes to ComfyUI's log once it is up. Until then it is held, to explain a failure."""

    def __init__(self, source: IO[bytes]) -> None:
        super().__init__(daemon=True)
        self._source = source
        self._is_up = False
        self._lock = threading.Lock()
        self.held: deque[str] = deque(maxlen=10)

    def run(self) -> None:
        for line in self._source:
            with self._lock:
                self.held.append(line.decode(errors="replace").strip())
            if self._is_up:
                self.pass_on()

    def pass_on(self) -> None:
        with self._lock:
            self._is_up = True
            while self.held:
                log.info("[lora-manager] %s", self.held.popleft())
