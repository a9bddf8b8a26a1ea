import type { DefineCommand } from "../context.ts";

export const ORGANIZE_COMMANDS: readonly DefineCommand[] = [];
