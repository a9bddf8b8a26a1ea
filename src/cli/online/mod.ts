import type { DefineCommand } from "../context.ts";
import { downloadCommand } from "./download.ts";
import { fetchCommand } from "./fetch.ts";

export const ONLINE_COMMANDS: readonly DefineCommand[] = [fetchCommand, downloadCommand];
