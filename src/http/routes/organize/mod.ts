import type { App } from "../../../app.ts";
import type { Api } from "../../api.ts";

export function organizeRoutes(_api: Api, _app: App): void {}
