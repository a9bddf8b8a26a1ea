/** Turns a folder of assets into VACE jobs. It reads the folder afresh each time, and writes nothing. */
import PQueue from "p-queue";
import { AppError } from "../formats/errors.ts";
import { fold } from "../formats/text.ts";
import { openBatch } from "./batch.ts";
import { counted, quoted } from "./findings.ts";
import { planItem } from "./item.ts";
import { type Job, jobOf } from "./job.ts";
import type { BatchOptions } from "./options.ts";
import { Prober } from "./probes/prober.ts";
import type { BatchReport, ItemReport } from "./report.ts";

/** Enough to hide the delay of a network drive. */
const ITEMS_AT_ONCE = 16;
const NO_ITEMS = "There are no items. Name each source like cat.src.png, or put its frames in a folder cat.src.";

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

  /** One item, by its stem or its place from 0. It has a job only if it has no problems. */
  async job(options: BatchOptions, wanted: string | number): Promise<{ item: ItemReport; job: Job | null }> {
    const batch = await openBatch(options, this.#prober);
    const { items, folder } = batch;
    const files = typeof wanted === "number" ? items[wanted] : items.find(({ stem }) => fold(stem) === fold(wanted));
    if (!files) {
      const known = items.length > 0 ? `It has ${counted(items.length, "item")}, counted from 0.` : NO_ITEMS;
      throw new AppError("not_found", `${folder} has no item ${quoted(wanted)}. ${known}`);
    }
    const { report, layout, flat } = await planItem(batch, files);
    return { item: report, job: layout && report.problems.length === 0 ? jobOf(layout, flat) : null };
  }
}
