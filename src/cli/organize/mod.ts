import type { DefineCommand } from "../context.ts";
import { backupCommand } from "./backup.ts";
import { doctorCommand } from "./doctor.ts";
import { duplicatesCommand } from "./duplicates.ts";
import { historyCommand, undoCommand } from "./history.ts";
import { organizeCommand } from "./organize.ts";
import { trashCommand } from "./trash.ts";

export const ORGANIZE_COMMANDS: readonly DefineCommand[] = [
  duplicatesCommand,
  organizeCommand,
  historyCommand,
  undoCommand,
  trashCommand,
  backupCommand,
  doctorCommand,
];
