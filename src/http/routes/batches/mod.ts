import { createHash } from "node:crypto";
import * as z from "zod";
import type { App } from "../../../app.ts";
import { BatchOptions } from "../../../batches/options.ts";
import { Turn } from "../../../batches/planner.ts";
import { BatchReport } from "../../../batches/report.ts";
import { type Api, success } from "../../api.ts";
import { flag, integer } from "../../params.ts";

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

  api.get("/batches/next", {
    summary: "The next item of a folder that can run, and how to paint each of its frames",
    query: BatchOptions.extend({
      index: integer(0, 0).describe("The item to start at, counted from 0"),
      after: z.string().optional().describe("Start after this stem instead"),
      only: flag(false).describe("Look at the first item only"),
      skip_finished: flag(false),
    }),
    reply: success(Turn.shape),
  }, async ({ query }) => ({ success: true, ...await planner.next(query, query) }));
}
