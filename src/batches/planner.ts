/** Turns a folder of assets into VACE jobs. It reads the folder afresh each time, and writes nothing. */
import PQueue from "p-queue";
import * as z from "zod";
import { AppError } from "../formats/errors.ts";
import { compareFolded, fold } from "../formats/text.ts";
import { type Batch, openBatch } from "./batch.ts";
import { counted } from "./findings.ts";
import { planItem } from "./item.ts";
import { Job, jobOf } from "./job.ts";
import type { BatchOptions } from "./options.ts";
import { Prober } from "./probes/prober.ts";
import { type BatchReport, ItemReport } from "./report.ts";

/** Enough to hide the delay of a network drive. */
const ITEMS_AT_ONCE = 16;
/** So that a reply comes soon, however many items are finished. */
const ITEMS_PER_TURN = 100;
const NO_ITEMS = "There are no items. Name each source like cat.src.png, or put its frames in a folder cat.src.";

export const Task = z.object({
  index: z.number(),
  item: ItemReport,
  job: Job.nullable().describe("Null if the item has problems, or is finished and to be skipped"),
});
export type Task = z.output<typeof Task>;

export const Turn = z.object({
  total: z.number(),
  tasks: z.array(Task).describe("The items that were looked at, in order. Only the last can have a job"),
});
export type Turn = z.output<typeof Turn>;

export interface Position {
  index: number;
  /** Go on after this stem instead. Unlike an index, it keeps its place when files come and go. */
  after?: string;
  /** Look at the item at `index`, and no further. */
  only: boolean;
  skip_finished: boolean;
}

function startOf({ items, folder }: Batch, { index, after }: Position): number {
  if (after) return items.findLastIndex(({ stem }) => compareFolded(fold(stem), fold(after)) <= 0) + 1;
  if (index < items.length) return index;
  const known = items.length > 0 ? `It has ${counted(items.length, "item")}, counted from 0.` : NO_ITEMS;
  throw new AppError("not_found", `${folder} has no item ${index}. ${known}`);
}

export class Planner {
  readonly #prober = new Prober();

  async check(options: BatchOptions, signal?: AbortSignal): Promise<BatchReport> {
    const batch = await openBatch(options, this.#prober);
    const items = await new PQueue({ concurrency: ITEMS_AT_ONCE }).addAll(batch.items.map((files) => async () => {
      signal?.throwIfAborted();
      return (await planItem(batch, files)).report;
    }));
    const { problems, warnings } = batch.findings;
    return { folder: batch.folder, items, problems: items.length > 0 ? problems : [...problems, NO_ITEMS], warnings };
  }

  /** Looks for the next item to run. */
  async next(options: BatchOptions, position: Position): Promise<Turn> {
    const batch = await openBatch(options, this.#prober);
    const start = startOf(batch, position);
    const tasks: Task[] = [];
    for (const files of batch.items.slice(start, start + (position.only ? 1 : ITEMS_PER_TURN))) {
      const { report, layout, flat } = await planItem(batch, files);
      const isDue = layout && report.problems.length === 0 && !(position.skip_finished && report.finished);
      tasks.push({ index: start + tasks.length, item: report, job: isDue ? jobOf(layout, flat) : null });
      if (isDue) break;
    }
    return { total: batch.items.length, tasks };
  }
}
