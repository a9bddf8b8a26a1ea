import * as z from "zod";
import type { App } from "../../app.ts";
import type { Kind } from "../../formats/kinds.ts";
import { type Api, success } from "../api.ts";
import { flag } from "../params.ts";

export const ScanReply = z.object({
  status: z.enum(["success", "cancelled"]),
  message: z.string(),
  summary: z.object({ found: z.number(), added: z.number(), changed: z.number(), missing: z.number() }).optional(),
});

export const KindStatus = success({
  scanning: z.boolean(),
  roots: z.array(z.object({ path: z.string(), folder_key: z.string(), online: z.boolean() })),
  counts: z.object({ listed: z.number(), excluded: z.number(), missing: z.number(), with_problems: z.number() }),
  obstacles: z.array(z.object({ path: z.string(), message: z.string() })).describe("What the last scan could not read"),
});
export type KindStatus = z.output<typeof KindStatus>;

export const HashingStatus = success({ paused: z.boolean(), pending_files: z.number(), pending_bytes: z.number() });

async function kindStatus({ library: { scanner, roots, listing } }: App, kind: Kind): Promise<KindStatus> {
  return {
    success: true,
    scanning: scanner.running(kind) !== undefined,
    roots: roots.of(kind).map(({ path, folderKey, online }) => ({ path, folder_key: folderKey.key, online })),
    counts: {
      listed: await listing.count({ kind }),
      excluded: await listing.count({ kind, shelf: "excluded", withMature: true }),
      missing: await listing.count({ kind, shelf: "missing", withMature: true }),
      with_problems: await listing.count({ kind, problemsOnly: true }),
    },
    obstacles: await scanner.obstacles(kind),
  };
}

export function scanRoutes(api: Api, app: App): void {
  const { library: { scanner, hasher }, settings, jobs } = app;
  const hashingStatus = async (): Promise<z.input<typeof HashingStatus>> => {
    const { files, bytes } = await hasher.backlog();
    return { success: true, paused: settings.values.hash_paused, pending_files: files, pending_bytes: bytes };
  };

  api.get("/{kind}/scan", {
    summary: "Scan, and answer once the listing is current",
    changesState: true,
    query: z.object({ full_rebuild: flag() }),
    reply: ScanReply,
  }, async ({ kind, query }) => {
    const summary = await scanner.scan(kind, { full: query.full_rebuild });
    return summary
      ? { status: "success", message: `${kind.title}: ${summary.found} found`, summary }
      : { status: "cancelled", message: "The scan was cancelled." };
  });

  api.post("/{kind}/cancel-task", { summary: "Cancel the running jobs of this kind", reply: ScanReply }, ({ kind }) => {
    for (const job of jobs.running()) if (job.state.scope === kind.id) job.cancel();
    return { status: "success", message: "Cancellation was requested." };
  });

  api.get(
    "/{kind}/status",
    { summary: "The roots, the counts and what could not be read", reply: KindStatus },
    ({ kind }) => kindStatus(app, kind),
  );

  api.get("/hashing", { summary: "How much is left to hash", reply: HashingStatus }, hashingStatus);

  for (const [action, paused] of [["pause", true], ["resume", false]] as const) {
    api.post(
      `/hashing/${action}`,
      { summary: `Set hashing to ${action}, also after a restart`, reply: HashingStatus },
      async () => {
        await settings.set({ hash_paused: paused });
        return await hashingStatus();
      },
    );
  }

  api.post("/hashing/finish", {
    summary: "Answer once nothing is left to hash, or at once if paused",
    reply: HashingStatus,
  }, async () => {
    await hasher.drain();
    return await hashingStatus();
  });
}
