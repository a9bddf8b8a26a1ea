import { createHash } from "node:crypto";
import * as z from "zod";
import type { App } from "../../../app.ts";
import { Job } from "../../../batches/job.ts";
import { BatchOptions } from "../../../batches/options.ts";
import { BatchReport, ItemReport } from "../../../batches/report.ts";
import { type Api, success } from "../../api.ts";
import { integer } from "../../params.ts";

const CheckReply = success({
  revision: z.string().describe("Changes whenever the report does"),
  report: BatchReport.nullable().describe("Null if it is still the revision that `known` names"),
});
export type CheckReply = z.output<typeof CheckReply>;

export function batchRoutes(api: Api, { batches: { planner } }: App): void {
  api.get("/batches/check", {
    summary: "The items of a folder of video assets, each with its timeline, settings and problems",
    query: BatchOptions.extend({ known: z.string().optional() }),
    reply: CheckReply,
  }, async ({ query }) => {
    const report = await planner.check(query);
    const revision = createHash("sha256").update(JSON.stringify(report)).digest("base64url");
    return { success: true, revision, report: revision === query.known ? null : report };
  });

  api.get("/batches/job", {
    summary: "How to paint each frame of one item, chosen by its stem or else by its index",
    query: BatchOptions.extend({ stem: z.string().optional(), index: integer(0, 0) }),
    reply: success({ item: ItemReport, job: Job.nullable().describe("Null if the item has problems") }),
  }, async ({ query }) => ({ success: true, ...await planner.job(query, query.stem || query.index) }));
}
