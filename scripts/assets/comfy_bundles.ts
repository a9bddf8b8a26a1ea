import type { BrowserBundle } from "./bundles.ts";

/** The scripts that run on ComfyUI's page. */
export const COMFY_BUNDLES: BrowserBundle[] = [
  { entries: ["static/comfyui/main.ts", "static/comfyui/widgets.css"], into: "comfyui" },
];
