"""How nodes call the manager, wherever it runs."""

import functools
import http.client
import json
import logging
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlencode, urlsplit

from ..common.shapes import Shape, has_shape

log = logging.getLogger(__name__)

CONNECT_SECONDS = 3.0
DEFAULT_TIMEOUT_SECONDS = 30.0


class ManagerError(RuntimeError):
    """The manager refused a request (`status` says how) or could not be reached (`status` is None)."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Endpoint:
    url: str
    token: str = field(default="", repr=False)
    timeout: float = DEFAULT_TIMEOUT_SECONDS
    is_remote: bool = False
    #: From a folder as the manager's machine names it to the same folder on this one.
    path_mappings: Mapping[str, str] = field(default_factory=dict)

    @property
    def authorization(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.token}"} if self.token else {}

    def unreachable(self, error: BaseException) -> ManagerError:
        cause = getattr(error, "strerror", None) or str(error) or "no answer in time"
        return ManagerError(f"lora-manager cannot be reached at {self.url}: {cause}.")


class Manager:
    """Blocks, and is safe on any thread. On ComfyUI's event loop, call it through `asyncio.to_thread`."""

    def __init__(self) -> None:
        self._settled = threading.Event()
        self._state: Endpoint | str = "lora-manager has not been started."
        self._settled.set()

    def starting(self) -> None:
        self._settled.clear()
        self._state = "lora-manager is still starting. Try again in a moment."

    def connect(self, endpoint: Endpoint) -> None:
        self._state = endpoint
        self._settled.set()

    def fail(self, reason: str) -> None:
        log.error("[lora-manager] %s", reason)
        self._state = reason
        self._settled.set()

    @property
    def is_starting(self) -> bool:
        return not self._settled.is_set()

    def endpoint(self, patience: float = DEFAULT_TIMEOUT_SECONDS) -> Endpoint:
        """Waits for a start that is under way."""
        self._settled.wait(patience)
        state = self._state
        if isinstance(state, str):
            raise ManagerError(state)
        return state

    def get(self, path: str, query: Mapping[str, object] | None = None) -> object:
        """The JSON reply of a route below `/api/lm/`. A list in the query repeats its parameter."""
        return self._request("GET", f"{path}?{urlencode(query, doseq=True)}" if query else path, None)

    def post(self, path: str, body: object) -> object:
        return self._request("POST", path, json.dumps(body, default=str).encode())

    def _request(self, method: str, path: str, body: bytes | None) -> object:
        endpoint = self.endpoint()
        address = urlsplit(endpoint.url)
        # Not urllib, which would send even loopback requests to the proxy that the environment names.
        connect = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
        connection = connect(address.netloc, timeout=min(CONNECT_SECONDS, endpoint.timeout))
        try:
            connection.connect()
            connection.sock.settimeout(endpoint.timeout)
            headers = {"Content-Type": "application/json", **endpoint.authorization}
            connection.request(method, f"{address.path}/api/lm/{path}", body, headers)
            response = connection.getresponse()
            content = response.read()
        except (OSError, http.client.HTTPException) as error:
            raise endpoint.unreachable(error) from None
        finally:
            connection.close()
        return _reply(endpoint, response.status, content)


def _reply(endpoint: Endpoint, status: int, content: bytes) -> object:
    if status == 401:
        raise ManagerError(
            f"lora-manager at {endpoint.url} needs its access token. Run `lora-manager token` on that machine, "
            'and give the result as LM_REMOTE_TOKEN or as "token" in the plugin\'s config.json.',
            status,
        )
    try:
        reply = json.loads(content)
    except ValueError:
        raise ManagerError(f"{endpoint.url} answered {status}, and not as lora-manager does.", status) from None
    if status != 200:
        reason = reply.get("error") if isinstance(reply, dict) else None
        raise ManagerError(str(reason or f"lora-manager answered {status}."), status)
    return reply


def checked(shape: type[Shape], reply: object) -> Shape:
    """A manager on another machine may be of any version."""
    if has_shape(reply, shape):
        return reply
    raise ManagerError("The manager's reply is not what the plugin expects. Update both to the same version.", 200)


@functools.cache
def manager() -> Manager:
    """The one of this process: ComfyUI makes nodes itself, so none can be handed to them."""
    return Manager()
