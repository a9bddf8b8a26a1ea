/** The zip of a backup. It has upstream's manifest, and two more kinds of member. */
import * as z from "zod";
import { AppError } from "../../formats/errors.ts";
import { parseJson } from "../../formats/json.ts";
import * as lenient from "../../formats/lenient.ts";
import { MIB } from "../../formats/limits.ts";
import { decodeText } from "../../formats/text.ts";
import type { WorkerPool } from "../../workers/pool.ts";

const MAX_UNPACKED_BYTES = 1024 * MIB;

const MANIFEST = "manifest.json";

const Manifest = z.object({
  manifest_version: z.literal(1),
  snapshot_type: lenient.text,
  files: z.array(z.object({ kind: z.string(), archive_path: z.string(), sha256: lenient.sha256 })),
});

export interface Member {
  /** `settings`, `tables` or `sidecar`; from upstream also `download_history`, `model_update` and `usage_stats`. */
  kind: string;
  /** Relative, with forward slashes. */
  path: string;
  bytes: Uint8Array;
}

export function jsonBytes(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value, null, 2) + "\n");
}

async function sha256Of(bytes: Uint8Array): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>)).toHex();
}

export async function writeArchive(
  pool: WorkerPool,
  members: Member[],
  about: { snapshot_type: string; active_library: string },
): Promise<Uint8Array<ArrayBuffer>> {
  const now = new Date();
  const files = await Promise.all(members.map(async ({ kind, path, bytes }) => (
    { kind, archive_path: path, sha256: await sha256Of(bytes), size: bytes.length, mtime: now.getTime() / 1000 }
  )));
  return await pool.run("packZip", {
    [MANIFEST]: jsonBytes({ manifest_version: 1, created_at: now.toISOString(), ...about, files }),
    ...Object.fromEntries(members.map(({ path, bytes }) => [path, bytes])),
  });
}

/** Checks every member against the manifest before any is used. */
export async function readArchive(pool: WorkerPool, zip: Uint8Array): Promise<{ type: string; members: Member[] }> {
  const unpacked = Object.entries(await pool.run("unpackZip", { bytes: zip, limit: MAX_UNPACKED_BYTES }));
  const contents = new Map(unpacked.map(([name, bytes]) => [name.replaceAll("\\", "/"), bytes]));
  // A backup that was unpacked and zipped again lies in a folder of its own.
  const manifestPath = [MANIFEST, ...contents.keys()].find((name) =>
    contents.has(name) && /^([^/]+\/)?manifest\.json$/.test(name)
  );
  if (!manifestPath) throw new AppError("invalid", `This is not a backup: it has no ${MANIFEST}.`);
  const { data, error } = Manifest.safeParse(parseJson(decodeText(contents.get(manifestPath)!, MANIFEST), MANIFEST));
  if (!data) {
    throw new AppError("invalid", `${MANIFEST}: ${error.issues[0]!.path.join(".")}: ${error.issues[0]!.message}`);
  }

  const members: Member[] = [];
  for (const { kind, archive_path, sha256 } of data.files) {
    const path = archive_path.replaceAll("\\", "/");
    if (path.split("/").some((segment) => /^[. ]*$|[:\0]/.test(segment))) {
      throw new AppError("invalid", `The backup names a file outside itself: ${archive_path}`);
    }
    const bytes = contents.get(manifestPath.slice(0, -MANIFEST.length) + path);
    if (!bytes) throw new AppError("invalid", `The backup is incomplete: ${path} is not in it.`);
    if (sha256 && sha256 !== await sha256Of(bytes)) {
      throw new AppError("invalid", `The backup is damaged: ${path} does not match its checksum.`);
    }
    members.push({ kind, path, bytes });
  }
  return { type: data.snapshot_type ?? "manual", members };
}
