/** Takes back the renames of a change that was interrupted, from nothing but its plan and what is on disk. */
import { dirname } from "node:path";
import { AppError } from "../formats/errors.ts";
import { fold } from "../formats/text.ts";
import { retryWhileLocked } from "./atomic_write.ts";
import { exists, namesIn } from "./folders.ts";
import type { Plan } from "./plan.ts";

type Rename = Plan["renames"][number];

/** On a drive that ignores case, a file is in the way of its own new spelling. */
async function isOwnSpelling(from: string, to: string): Promise<boolean> {
  if (fold(from) !== fold(to)) return false;
  const [source, target] = await Promise.all([Deno.lstat(from), Deno.lstat(to)]);
  return source.ino === target.ino && source.size === target.size;
}

export async function renameWithoutOverwriting(from: string, to: string): Promise<void> {
  if (await exists(to) && !await isOwnSpelling(from, to)) throw new AppError("conflict", `${to} already exists.`);
  await retryWhileLocked(() => Deno.rename(from, to));
}

/** An empty folder may be a mount point without its drive. */
async function whereIs([from, to]: Rename): Promise<"there" | "unreachable" | "gone"> {
  if (await exists(from) || await exists(to)) return "there";
  return (await namesIn(dirname(from))).length === 0 ? "unreachable" : "gone";
}

/** Returns what is left of the plan. Its `staged` files may be removed once it has no renames. */
export async function rollBack(plan: Plan): Promise<Plan> {
  const isDiscard = ([, to]: Rename): boolean => plan.discarded.includes(to);
  const isStaged = ([from]: Rename): boolean => plan.staged.includes(from);
  const waiting = new Set<Rename>();
  for (const [index, rename] of [...plan.renames.entries()].reverse()) {
    const [[from, to], next] = [rename, plan.renames[index + 1]];
    if (await whereIs(rename) === "unreachable") waiting.add(rename);
    else if (isStaged(rename) && next && isDiscard(next) && await whereIs(next) === "gone") {
      // This copy is all that is left of the file.
      if (await exists(from)) await renameWithoutOverwriting(from, to);
    } else if (await exists(to) && (isDiscard(rename) || !await exists(from))) {
      // A stranger in the place of a discarded file stops the rollback here, before the copy of that file is removed.
      await renameWithoutOverwriting(to, from);
    }
  }
  const left = plan.renames.filter((rename) => waiting.has(rename) || isStaged(rename));
  return { ...plan, renames: waiting.size > 0 ? left : [] };
}
