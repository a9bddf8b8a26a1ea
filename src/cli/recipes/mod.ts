import type { DefineCommand } from "../context.ts";

export const RECIPE_COMMANDS: readonly DefineCommand[] = [];
