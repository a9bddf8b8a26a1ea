/** Starting and steering downloads. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { repoFiles } from "../../../downloads/offer.ts";
import type { Plan } from "../../../downloads/plan.ts";
import type { DownloadRequest } from "../../../downloads/request.ts";
import type { Download } from "../../../downloads/store.ts";
import { AppError } from "../../../formats/errors.ts";
import * as lenient from "../../../formats/lenient.ts";
import { pathOf } from "../../../library/edit/model_locks.ts";
import { FileChoice, RepoLink } from "../../../sources/links.ts";
import { type Api, check, success } from "../../api.ts";
import { failure } from "../../errors.ts";
import { required } from "../../params.ts";
import { DownloadItem, downloadItem, DownloadProgress, downloadProgress, fileParamsText } from "./download_item.ts";
import { blankable, remoteId, yesOrNo } from "./params.ts";
import { ReleaseItem, releaseItem } from "./updates.ts";

export const shortText = z.string().max(2000);
export const OneDownload = z.object({ download_id: required.max(200) });

export const fileParams = blankable(
  z.preprocess(
    (value) => typeof value === "string" ? lenient.jsonText(z.unknown()).parse(value) ?? value : value,
    z.record(z.string(), z.unknown(), { error: "must be a JSON object" }),
  ),
);

const Pasted = z.object({
  link: required.describe("A Civitai or Hugging Face address, an AIR or a Civitai model id"),
  version_id: blankable(remoteId),
  file: blankable(shortText).describe("Civitai's id of a file, or its path in the repository"),
  folder_key: blankable(shortText),
  root: blankable(shortText),
  folder: shortText.optional().describe("Below the root. Without it, the path template gives one"),
  file_name: blankable(shortText),
});
export type Pasted = z.input<typeof Pasted>;

export const PlanReply = success({
  name: z.string(),
  versions: z.array(ReleaseItem),
  version_id: z.number().nullable(),
  files: z.array(z.object({ key: z.string(), name: z.string(), size: z.number().nullable(), details: z.string() })),
  file: z.string().nullable().describe("The key of the chosen file. Null if one has to be chosen"),
  size: z.number().nullable(),
  sha256: z.string().nullable(),
  roots: z.array(z.object({ path: z.string(), folder_key: z.string() })),
  target: z.object({ root: z.string(), folder: z.string(), file_path: z.string(), free_bytes: z.number().nullable() })
    .nullable(),
  problem: z.string().nullable().describe("Why it has no target"),
  existing: z.object({ id: z.number(), kind: z.string(), file_path: z.string() }).nullable(),
});
export type PlanReply = z.output<typeof PlanReply>;

function planReply(plan: Plan): PlanReply {
  const { name, releases, inLibrary, files, chosen, roots, place, freeBytes, problem, copy } = plan;
  return {
    success: true,
    name,
    versions: releases.map((release) => releaseItem(release, inLibrary.has(release.id))),
    version_id: chosen?.offer.version?.id ?? null,
    files,
    file: chosen?.key ?? null,
    size: chosen?.offer.size ?? null,
    sha256: chosen?.offer.sha256 ?? null,
    roots: roots.map(({ path, folderKey }) => ({ path, folder_key: folderKey.key })),
    target: place
      ? { root: place.root.path, folder: place.folder, file_path: pathOf(place), free_bytes: freeBytes }
      : null,
    problem: problem ?? null,
    existing: copy ? { id: copy.id, kind: copy.kind.id, file_path: copy.path } : null,
  };
}

const Placing = z.object({
  model_root: blankable(shortText),
  relative_path: blankable(shortText),
  use_default_paths: blankable(yesOrNo),
  use_save_dir_as_root: blankable(yesOrNo),
  download_id: blankable(OneDownload.shape.download_id),
});

const ByIds = Placing.extend({
  model_id: blankable(remoteId),
  model_version_id: blankable(remoteId),
  source: blankable(shortText),
  file_params: fileParams,
});

export const Ended = success({
  download_id: z.string(),
  file_path: z.string().nullable(),
  path: z.string().nullable(),
  skipped: z.boolean().optional(),
  status: z.string().optional(),
  reason: z.string().optional(),
  message: z.string().optional(),
});

function placeOf(given: z.output<typeof Placing>): Pick<DownloadRequest, "root" | "folder"> {
  if (!given.use_default_paths) return { root: given.model_root, folder: given.relative_path ?? "" };
  return { root: given.use_save_dir_as_root ? given.model_root : undefined };
}

const STATUS_OF_REASON: Readonly<Record<string, number>> = {
  early_access: 401,
  login: 403,
  refused: 403,
  missing: 404,
  not_found: 404,
  invalid: 400,
  forbidden: 403,
  unreachable: 503,
  busy: 503,
  broken: 503,
};

function endedReply({ download_id, status, reason, error, file_path }: Download): z.output<typeof Ended> | Response {
  if (status === "failed") return failure(STATUS_OF_REASON[reason ?? ""] ?? 409, error ?? "The download failed.");
  const reply = { success: true, download_id, file_path, path: file_path };
  if (!reason) return status === "completed" ? reply : { ...reply, success: false, status: "cancelled" };
  const message = error ?? (status === "completed" ? `The library already has it: ${file_path}` : "It was skipped.");
  return { ...reply, skipped: true, status: "skipped", reason, message };
}

export function downloadRoutes(api: Api, { online }: App): void {
  const { downloads } = online;
  const requestOf = (given: z.output<typeof Pasted>): DownloadRequest => {
    let link = online.parseLink(given.link);
    if (link.site === "civitai") {
      // What a link says of the file holds only for the link's own version.
      if (given.version_id && given.version_id !== link.versionId) {
        link = { ...link, versionId: given.version_id, file: {} };
      }
      if (given.file) link = { ...link, file: check(z.object({ id: remoteId }), { id: given.file }) };
    }
    return { link, folderKey: given.folder_key, root: given.root, folder: given.folder, fileName: given.file_name };
  };

  api.post("/downloads/plan", {
    summary: "What a download would fetch and where to, with the other versions and files",
    body: Pasted,
    reply: PlanReply,
  }, async ({ body }) => planReply(await online.planner.plan(requestOf(body), body.file)));

  api.post("/downloads/add", {
    summary: "Queue a download. It starts when its turn comes",
    body: Pasted.extend({
      name: blankable(shortText),
      wait: z.boolean().default(false).describe("Answer when it ends"),
    }),
    reply: success({ item: DownloadItem }),
  }, async ({ body }) => {
    const request = requestOf(body);
    if (request.link.site === "huggingface" && body.file) {
      request.link = check(RepoLink, { ...request.link, path: body.file });
    }
    const added = await downloads.add(request, { name: body.name });
    return { success: true, item: downloadItem(body.wait ? await downloads.finished(added.download_id) : added) };
  });

  const byIds = async (given: z.output<typeof ByIds>): Promise<ReturnType<typeof endedReply>> => {
    const { model_id: modelId, model_version_id: versionId, file_params: params } = given;
    if (!modelId && !versionId) throw new AppError("invalid", "model_id or model_version_id is required.");
    const link = { site: "civitai" as const, modelId, versionId, file: params && check(FileChoice, params) };
    const options = { id: given.download_id, source: given.source, fileParams: fileParamsText(params) };
    const { download_id } = await downloads.add({ link, ...placeOf(given), maySkip: true }, options);
    return endedReply(await downloads.finished(download_id));
  };
  const summary = "Download a Civitai version. It answers when the download has ended";
  api.post("/download-model", { summary, body: ByIds, reply: Ended }, ({ body }) => byIds(body));
  api.get(
    "/download-model-get",
    { summary, query: ByIds, reply: Ended, changesState: true },
    ({ query }) => byIds(query),
  );

  api.get("/hf-repo-files", {
    summary: "The model files of a Hugging Face repository, the largest first",
    query: z.object({ repo: RepoLink.shape.repo }),
    reply: z.array(z.object({ filename: z.string(), size: z.number() })),
  }, async ({ query: { repo } }) => {
    const files = await repoFiles(online, { site: "huggingface", repo, revision: "main", path: "" });
    return files.map(({ path, size = 0 }) => ({ filename: path, size })).sort((a, b) => b.size - a.size);
  });

  const { repo, revision, path } = RepoLink.shape;
  api.post("/download-hf-model", {
    summary: "Download a file from Hugging Face. It answers when the download has ended",
    body: Placing.extend({ repo, filename: path.min(1), revision: revision.default("main") }),
    reply: Ended,
  }, async ({ body }) => {
    const link = { site: "huggingface" as const, repo: body.repo, revision: body.revision, path: body.filename };
    const place = placeOf({ ...body, use_save_dir_as_root: true });
    const { download_id } = await downloads.add({ link, ...place }, { id: body.download_id });
    return endedReply(await downloads.finished(download_id));
  });

  api.get("/download-progress/{download_id}", {
    summary: "How far a download is",
    reply: success(DownloadProgress.shape),
  }, async ({ params }) => {
    const row = await downloads.store.get(params.download_id);
    if (!row) throw new AppError("not_found", `There is no download ${params.download_id}.`);
    return { success: true, ...downloadProgress(downloads.live(row)) };
  });

  const STEERING = [
    ["cancel-download-get", "cancel", "Cancel a download, and remove what it has"],
    ["skip-download", "skip", "Cancel a download, and keep what it has for a retry"],
    ["pause-download", "pause", "Pause a download"],
    ["resume-download", "resume", "Resume a download"],
  ] as const;
  for (const [route, action, summary] of STEERING) {
    api.get(`/${route}`, {
      summary,
      query: OneDownload,
      reply: success({ message: z.string().optional(), error: z.string().optional() }),
      changesState: true,
    }, async ({ query: { download_id: id } }) => {
      const wasFound = await (action === "resume" ? downloads.resume(id) : downloads.interrupt(id, action));
      if (wasFound) return { success: true, message: "Done." };
      const error = `There is no download ${id} in the queue.`;
      if (action === "pause" || action === "resume") throw new AppError("invalid", error);
      return { success: false, error };
    });
  }
}
