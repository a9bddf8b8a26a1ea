import type { Extension } from "../shell/extension.ts";

export const BATCHES: Extension = {};
