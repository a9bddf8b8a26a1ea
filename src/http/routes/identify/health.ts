import * as z from "zod";
import type { App } from "../../../app.ts";
import { type Finding, healthReport } from "../../../library/identify/health.ts";
import { acceptBytes, verifyLibrary } from "../../../library/identify/verify.ts";
import { type Api, success } from "../../api.ts";
import { integer, OneModel } from "../../params.ts";

const SHOWN_FILES = 500;
export const MOST_FILES = 100_000;

const HealthFinding = z.object({
  code: z.string(),
  severity: z.enum(["error", "warning"]),
  path: z.string(),
  message: z.string(),
  model: z.object({ id: z.number(), kind: z.string(), name: z.string(), type: z.string().nullable() }).nullable(),
  belongs_in: z.string().nullable().describe("For a model in the wrong folder, the right folder key"),
  move_to: z.string().nullable().describe("For a model in the wrong folder, if the library has the right one"),
});
export type HealthFinding = z.output<typeof HealthFinding>;

export const Health = success({
  checked: z.number(),
  faulty: z.number().describe("How many files and folders have an error"),
  misplaced: z.number().describe("How many more are only in the wrong folder"),
  findings: z.array(HealthFinding),
});
export type Health = z.output<typeof Health>;

export const Verified = Health.extend({
  cancelled: z.boolean(),
  compared: z.number().describe("How many files were read whole and compared with their stored hash"),
});
export type Verified = z.output<typeof Verified>;

function findingReply({ code, path, message, model, moveTo }: Finding): HealthFinding {
  return {
    code,
    severity: code === "wrong_folder" ? "warning" : "error",
    path,
    message,
    model: model ? { id: model.id, kind: model.kind.id, name: model.name, type: model.identity.type ?? null } : null,
    belongs_in: code === "wrong_folder" ? model?.belongsIn ?? null : null,
    move_to: moveTo ?? null,
  };
}

async function libraryHealth(app: App, limit = SHOWN_FILES): Promise<Health> {
  const { findings, ...counts } = await healthReport(app, limit);
  return { success: true, ...counts, findings: findings.map(findingReply) };
}

export function healthRoutes(api: Api, app: App): void {
  const limit = integer(SHOWN_FILES, 1, MOST_FILES).describe("How many files to list");

  api.get("/library-health", {
    summary: "The damaged, unsafe and misplaced files that are known",
    query: z.object({ limit }),
    reply: Health,
  }, ({ query }) => libraryHealth(app, query.limit));

  api.post("/library-health/verify", {
    summary: "Scan, with `deep` compare every file with its stored hash, and answer when done",
    body: z.object({ deep: z.boolean().default(false), limit }),
    reply: Verified,
  }, async ({ body }): Promise<Verified> => {
    const { unread, ...outcome } = await verifyLibrary(app, body);
    const health = await libraryHealth(app, body.limit);
    const known = new Set(health.findings.filter(({ severity }) => severity === "error").map(({ path }) => path));
    const failures = unread.filter(({ item }) => !known.has(item)).map(({ item, reason }) =>
      findingReply({ code: "unchecked", path: item, message: `The file could not be checked: ${reason}.` })
    );
    return {
      ...health,
      ...outcome,
      faulty: health.faulty + failures.length,
      findings: [...failures, ...health.findings],
    };
  });

  api.post("/library-health/accept", {
    summary: "Take a file's present bytes as right, although they do not match its stored hash",
    body: OneModel,
    reply: success({}),
  }, async ({ body }) => {
    await acceptBytes(app, await app.library.models.at(body.file_path));
    return { success: true };
  });
}
