import type { DefineCommand } from "../context.ts";

export const ONLINE_COMMANDS: readonly DefineCommand[] = [];
