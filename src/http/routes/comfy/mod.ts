import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";

export function comfyRoutes(_api: Api, _app: App): void {}
