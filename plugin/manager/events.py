"""Passes what the manager sends for the open graph on to ComfyUI's own socket."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, TypedDict

import aiohttp

from ..common.shapes import has_shape
from .client import Manager, ManagerError
from .proxy import HEARTBEAT_SECONDS, open_session, settled_endpoint

RECONNECT_SECONDS = 1.0

#: A manager on another machine gets no say over the rest of ComfyUI's page.
EVENTS = ("lora_code_update", "lm_widget_update", "lm_load_workflow", "lora_registry_refresh", "trigger_word_update")


class Event(TypedDict):
    type: Literal["comfyui"]
    event: str
    data: object


async def pass_events(manager: Manager, send: Callable[[str, object], None]) -> None:
    async with open_session() as session:
        while True:
            # The proxy and the nodes tell the user when the manager is away.
            with suppress(ManagerError, aiohttp.ClientError, OSError, asyncio.TimeoutError, ValueError):
                endpoint = await settled_endpoint(manager)
                async with session.ws_connect(
                    f"{endpoint.url}/ws/fetch-progress?comfyui",
                    headers=endpoint.authorization,
                    heartbeat=HEARTBEAT_SECONDS,
                    max_msg_size=0,
                ) as socket:
                    async for message in socket:
                        sent = message.json() if message.type is aiohttp.WSMsgType.TEXT else None
                        if has_shape(sent, Event) and sent["event"] in EVENTS:
                            send(sent["event"], sent["data"])
            await asyncio.sleep(RECONNECT_SECONDS)
