import type { Extension } from "../shell/extension.ts";

export const IDENTIFY: Extension = {};
