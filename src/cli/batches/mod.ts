import type { DefineCommand } from "../context.ts";

export const BATCH_COMMANDS: readonly DefineCommand[] = [];
