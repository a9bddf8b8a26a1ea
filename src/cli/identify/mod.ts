import type { DefineCommand } from "../context.ts";
import { identifyCommand } from "./identify.ts";
import { verifyCommand } from "./verify.ts";

export const IDENTIFY_COMMANDS: readonly DefineCommand[] = [identifyCommand, verifyCommand];
