import type { DefineCommand } from "../context.ts";
import { batchCommand } from "./check.ts";

export const BATCH_COMMANDS: readonly DefineCommand[] = [batchCommand];
