import type { Feed } from "../../sockets.ts";

/** The plugin, or a tab behind LM-Remote, asks with `?comfyui` for the events that are meant for ComfyUI's page. */
const graphFeed: Feed = (send, { comfy }, request) =>
  request.searchParams.has("comfyui")
    ? comfy.graphs.attach((event, data) => send({ type: "comfyui", event, data }))
    : new DisposableStack();

export const COMFY_FEEDS: readonly Feed[] = [graphFeed];
