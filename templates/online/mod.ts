import type { Extension } from "../shell/extension.ts";

export const ONLINE: Extension = {};
