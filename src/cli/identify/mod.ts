import type { DefineCommand } from "../context.ts";
import { identifyCommand } from "./identify.ts";

export const IDENTIFY_COMMANDS: readonly DefineCommand[] = [identifyCommand];
