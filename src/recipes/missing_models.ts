import type { DownloadRequest } from "../downloads/request.ts";
import type { Download } from "../downloads/store.ts";
import { AppError } from "../formats/errors.ts";
import { splitFolder } from "../formats/paths.ts";
import { parseAir } from "../formats/workflows/names.ts";
import type { WorkflowModel } from "../formats/workflows/workflow.ts";
import type { Online } from "../online/mod.ts";
import type { Link } from "../sources/links.ts";

export type Wanted = Pick<WorkflowModel, "name" | "folder" | "url" | "hash" | "versionId">;

/** Undefined for an address on a site that downloads do not come from. */
export function linkIn(online: Online, url: string | undefined): Link | undefined {
  try {
    return url ? online.parseLink(url) : undefined;
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
  }
}

async function sourceOf(online: Online, { name, url, hash, versionId }: Wanted): Promise<Link> {
  const link = linkIn(online, url);
  if (link && (link.site !== "civitai" || link.versionId || !versionId)) return link;
  if (!versionId && !hash) throw new AppError("invalid", `It is not known where ${name} can be downloaded.`);
  const version = hash && !versionId ? await online.catalog.byHash(hash) : undefined;
  if (!versionId && !version) throw new AppError("not_found", `Civitai has no file with the hash of ${name}.`);
  const file = version?.files.find(({ hashes }) => hashes?.SHA256?.startsWith(hash!));
  return {
    site: "civitai",
    modelId: version?.modelId,
    versionId: versionId || version!.id,
    file: file && { id: file.id },
  };
}

/** Queues a download. With `asNamed`, it lands where a workflow that writes this name will find it. */
export async function downloadMissing(online: Online, wanted: Wanted, asNamed: boolean): Promise<Download> {
  const { folder, file } = splitFolder(wanted.name.trim().replaceAll("\\", "/"));
  const request: DownloadRequest = {
    link: await sourceOf(online, wanted),
    ...asNamed && { folderKey: wanted.folder },
    ...asNamed && !parseAir(wanted.name) && { folder, fileName: file },
  };
  return await online.downloads.add(request, { name: wanted.name });
}
