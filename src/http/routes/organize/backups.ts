import * as z from "zod";
import type { App } from "../../../app.ts";
import { VERSION } from "../../../config/version.ts";
import { AppError } from "../../../formats/errors.ts";
import { LIMITS } from "../../../formats/limits.ts";
import { type Snapshot, timeStamp } from "../../../library/backup/snapshots.ts";
import { type Api, success } from "../../api.ts";
import { isForm, limitedBody, readForm } from "../../body.ts";
import { required } from "../../params.ts";

const SnapshotItem = z.object({ name: z.string(), type: z.string(), created_at: z.number(), size: z.number() });
const status = z.enum(["ok", "warning", "error"]);

export const BackupStatus = success({
  status: z.object({
    enabled: z.boolean(),
    retention_count: z.number(),
    folder: z.string(),
    latest: SnapshotItem.nullable(),
  }),
  snapshots: z.array(SnapshotItem),
});
export type BackupStatus = z.output<typeof BackupStatus>;

export const SnapshotReply = success({ snapshot: SnapshotItem });

export const RestoreReply = success({
  restored_files: z.number(),
  restored: z.array(z.string()),
  restored_notes: z.number().describe("How many models that had lost their sidecars got their notes back"),
  snapshot_type: z.string(),
});
export type RestoreReply = z.output<typeof RestoreReply>;

export const Diagnostics = success({
  app_version: z.string(),
  summary: z.object({ status, ok: z.number(), warnings: z.number(), errors: z.number() }),
  diagnostics: z.array(z.object({
    id: z.string(),
    title: z.string(),
    status,
    summary: z.string(),
    count: z.number(),
    details: z.array(z.string()),
    repairable: z.boolean(),
  })),
});
export type Diagnostics = z.output<typeof Diagnostics>;

export const RepairReply = success({
  repaired: z.array(z.string()),
  failures: z.array(z.object({ id: z.string(), error: z.string() })),
});
export type RepairReply = z.output<typeof RepairReply>;

function snapshotItem({ time, ...snapshot }: Snapshot): z.output<typeof SnapshotItem> {
  return { ...snapshot, created_at: time };
}

function zipReply(zip: Uint8Array<ArrayBuffer>, name: string): Response {
  const headers = { "Content-Type": "application/zip", "Content-Disposition": `attachment; filename="${name}"` };
  return new Response(zip, { headers });
}

async function uploadedZip(request: Request): Promise<Uint8Array> {
  const file = isForm(request)
    ? [...(await readForm(request)).values()].find((value) => value instanceof Blob)
    : limitedBody(request, LIMITS.uploadBytes);
  const bytes = await file?.bytes();
  if (!bytes?.length) throw new AppError("invalid", "The request holds no backup.");
  return bytes;
}

export function backupRoutes(api: Api, { organizer: { backups }, settings }: App): void {
  const restore = async (zip: Uint8Array): Promise<RestoreReply> => {
    const { type, restored, notes } = await backups.restore(zip);
    return { success: true, restored_files: restored.length, restored, restored_notes: notes, snapshot_type: type };
  };

  api.get("/backup/status", { summary: "The snapshots in the data folder", reply: BackupStatus }, async () => {
    const snapshots = (await backups.snapshots.list()).map(snapshotItem);
    const { backup_auto_enabled: enabled, backup_retention_count: retention_count } = settings.values;
    const status = { enabled, retention_count, folder: backups.snapshots.folder, latest: snapshots[0] ?? null };
    return { success: true, status, snapshots };
  });

  api.post(
    "/backup/export",
    { summary: "A backup as a zip, without keys or passwords" },
    async () => zipReply(await backups.export(), `lora-manager-backup-${timeStamp().replace(/\.\d+/, "")}-manual.zip`),
  );

  api.post(
    "/backup/snapshot",
    { summary: "Make a snapshot now", reply: SnapshotReply },
    async () => ({ success: true, snapshot: snapshotItem(await backups.snapshot("manual")) }),
  );

  api.post(
    "/backup/import",
    { summary: "Restore a zip of ours or of upstream's, sent as the body or in a form", reply: RestoreReply },
    async ({ c }) => restore(await uploadedZip(c.req.raw)),
  );

  api.post(
    "/backup/restore",
    { summary: "Restore a snapshot", body: z.object({ name: required }), reply: RestoreReply },
    async ({ body }) => restore(await backups.snapshots.read(body.name)),
  );
}

export function doctorRoutes(api: Api, { organizer: { doctor } }: App): void {
  api.get(
    "/doctor/diagnostics",
    { summary: "Check the index, the folders and the settings", reply: Diagnostics },
    async () => {
      const diagnostics = await doctor.diagnose();
      const count = (wanted: string): number => diagnostics.filter(({ status }) => status === wanted).length;
      const [ok, warnings, errors] = [count("ok"), count("warning"), count("error")];
      const summary = { status: errors ? "error" : warnings ? "warning" : "ok", ok, warnings, errors } as const;
      return { success: true, app_version: VERSION, summary, diagnostics };
    },
  );

  api.post("/doctor/repair-cache", {
    summary: "Repair what the diagnostics with these ids found, or all that can be repaired",
    body: z.object({ ids: z.array(z.string()).optional() }),
    reply: RepairReply,
  }, async ({ body }) => ({ success: true, ...await doctor.repair(body.ids) }));

  api.post(
    "/doctor/export-bundle",
    { summary: "A zip for a bug report, without keys or passwords" },
    async () => zipReply(await doctor.bundle(), `lora-manager-doctor-${timeStamp()}.zip`),
  );
}
