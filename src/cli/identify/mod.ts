import type { DefineCommand } from "../context.ts";

export const IDENTIFY_COMMANDS: readonly DefineCommand[] = [];
