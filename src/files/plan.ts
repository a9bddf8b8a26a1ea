/**
 * Every change on disk takes one shape: make temporary files, rename, and discard what was renamed away.
 * Only the renames can be seen, and each can be taken back.
 */
import { dirname, isAbsolute } from "node:path";
import { AppError } from "../formats/errors.ts";
import { below } from "../formats/paths.ts";
import { driveOf, missingFolders } from "./folders.ts";
import { unlessAbsent } from "./read.ts";

export type Creation =
  | { copy: string; to: string }
  | { write: Uint8Array; to: string }
  /** A hard link to this file. */
  | { link: string; to: string };

export type Step =
  | Creation
  | { move: string; to: string }
  /** For a file whose content is known to be elsewhere too. Anything else is moved to the trash. */
  | { discard: string };

/** What the journal keeps: enough to roll a change back or to finish it. */
export interface Plan {
  folders: string[];
  staged: string[];
  renames: [from: string, to: string][];
  discarded: string[];
}

export function mapPlan(plan: Plan, convert: (path: string) => string): Plan {
  return {
    folders: plan.folders.map(convert),
    staged: plan.staged.map(convert),
    renames: plan.renames.map(([from, to]) => [convert(from), convert(to)]),
    discarded: plan.discarded.map(convert),
  };
}

async function canRename(from: string, to: string, sameDrive: boolean): Promise<boolean> {
  const info = await unlessAbsent(Deno.lstat(from));
  if (!info) throw new AppError("not_found", `${from} is not there.`);
  if (dirname(from) === dirname(to)) return true;
  // In another folder, a relative link would lead somewhere else.
  if (info.isSymlink && !isAbsolute(await Deno.readLink(from))) return false;
  return sameDrive && await driveOf(dirname(from)) === await driveOf(dirname(to));
}

/** `creations` make the plan's `staged` files. Without `sameDrive`, every move to another folder is a copy. */
export async function planSteps(
  id: string,
  steps: readonly Step[],
  sameDrive: boolean,
): Promise<{ plan: Plan; creations: Creation[] }> {
  const plan: Plan = { folders: [], staged: [], renames: [], discarded: [] };
  const creations: Creation[] = [];
  const temporary = (beside: string): string => below(dirname(beside), `.lm-${id}-${plan.renames.length}.tmp`);
  const create = (creation: Creation): void => {
    const to = temporary(creation.to);
    creations.push({ ...creation, to });
    plan.staged.push(to);
    plan.renames.push([to, creation.to]);
  };
  const discard = (path: string): void => {
    const to = temporary(path);
    plan.discarded.push(to);
    plan.renames.push([path, to]);
  };

  for (const step of steps) {
    if ("discard" in step) discard(step.discard);
    else if (!("move" in step)) create(step);
    else if (await canRename(step.move, step.to, sameDrive)) plan.renames.push([step.move, step.to]);
    else {
      create({ copy: step.move, to: step.to });
      discard(step.move);
    }
  }
  const targets = new Set(plan.renames.map(([, to]) => dirname(to)));
  plan.folders = [...new Set((await Promise.all([...targets].map(missingFolders))).flat())];
  return { plan, creations };
}
