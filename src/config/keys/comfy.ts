/** The link to ComfyUI. */
export const COMFY_KEYS = {};
