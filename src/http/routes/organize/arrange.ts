import * as z from "zod";
import type { App } from "../../../app.ts";
import { list } from "../../../config/keys/types.ts";
import { AppError } from "../../../formats/errors.ts";
import type { Kind } from "../../../formats/kinds.ts";
import { LIMITS } from "../../../formats/limits.ts";
import { parsePriorityTags, PLACEHOLDERS } from "../../../formats/path_template.ts";
import { below } from "../../../formats/paths.ts";
import { pathOf } from "../../../library/edit/model_locks.ts";
import { type Arrangement, ORGANIZE_JOB } from "../../../library/organize/arranger.ts";
import type { Task } from "../../../library/organize/batch.ts";
import { factsOf, type TemplateFacts } from "../../../library/organize/templates.ts";
import { type Api, success } from "../../api.ts";
import { BulkReply, bulkReply, isSelection, MAX_SELECTED, onConflict, select, Selection } from "./bulk.ts";
import { OrganizeProgress, organizeProgress } from "./feeds.ts";

const template = z.string().max(LIMITS.searchLength);
const patterns = list.unwrap().pipe(z.array(template).max(LIMITS.filterValues)).optional();

const Templates = z.object({
  folder_template: template.nullish().describe("Left out: the setting. Null: models stay in their folders"),
  name_template: template.optional().describe("Left out: models keep their names"),
});

const Request = Selection.extend({
  ...Templates.shape,
  exclusion_patterns: patterns.describe("Left out: the setting auto_organize_exclusions"),
  extra_exclusion_patterns: patterns.describe("Added to those"),
  on_conflict: onConflict,
});
type Request = z.output<typeof Request>;

export const PlanReply = success({
  total: z.number(),
  move_count: z.number(),
  unchanged_count: z.number(),
  excluded_count: z.number(),
  conflict_count: z.number(),
  moves: z.array(
    z.object({ id: z.number(), file_path: z.string(), new_file_path: z.string(), conflict: z.string().optional() }),
  ),
});
export type PlanReply = z.output<typeof PlanReply>;

export const OrganizeReply = BulkReply.extend({
  message: z.string(),
  summary: z.object({
    total: z.number(),
    success: z.number(),
    skipped: z.number(),
    failures: z.number(),
    organization_type: z.enum(["flat", "structured"]),
    cleaned_dirs: z.number(),
    operation_type: z.enum(["all", "bulk"]),
  }),
});

const EXAMPLES = 3;
const SAMPLE: TemplateFacts = {
  baseModel: "SDXL 1.0",
  tags: ["painting", "style"],
  author: "artist",
  modelName: "Ink Wash",
  versionName: "v2",
  fileName: "ink_wash",
  subType: "lora",
  sha256: "0123456789",
};

async function arrangementOf(app: App, kind: Kind, request: Request): Promise<[Arrangement, Task[]]> {
  const everything = isSelection(request) ? undefined : await app.library.listing.ids({ kind, withMature: true });
  const { ids, failures } = await select(app, kind, { ...request, ids: everything?.ids ?? request.ids });
  const { folder_template: folderTemplate, name_template: nameTemplate } = request;
  const exclusions = [
    ...request.exclusion_patterns ?? app.settings.values.auto_organize_exclusions,
    ...request.extra_exclusion_patterns ?? [],
  ];
  return [
    { kind, ids, folderTemplate, nameTemplate, exclusions, keepBoth: request.on_conflict === "keep_both" },
    failures,
  ];
}

async function organize(app: App, kind: Kind, request: Request): Promise<z.output<typeof OrganizeReply>> {
  const { arranger, templates } = app.organizer;
  const { plan, operation, removedFolders, ...batch } = await arranger.run(...await arrangementOf(app, kind, request));
  const reply = bulkReply(batch, operation);
  const { success_count: success, failure_count: failures } = reply;
  const skipped = plan.unchanged + plan.excluded;
  return {
    ...reply,
    skipped_count: skipped,
    message: `${success} moved, ${skipped} left in place, ${failures} failed`,
    summary: {
      total: success + skipped + failures,
      success,
      skipped,
      failures,
      organization_type: (request.folder_template ?? templates.folderTemplate(kind)) ? "structured" : "flat",
      cleaned_dirs: removedFolders,
      operation_type: isSelection(request) ? "bulk" : "all",
    },
  };
}

export function arrangeRoutes(api: Api, app: App): void {
  const { organizer: { arranger, templates }, library, settings, jobs } = app;

  api.post("/{kind}/organize/plan", {
    summary: "What auto-organize would do with the same request. Nothing is changed",
    body: Request.extend({ limit: z.number().int().min(0).max(MAX_SELECTED).default(1000) }),
    reply: PlanReply,
  }, async ({ kind, body }) => {
    const [arrangement, [failure]] = await arrangementOf(app, kind, body);
    await failure?.run(jobs.stopping);
    const { moves, unchanged, excluded } = await arranger.plan(arrangement, jobs.stopping);
    const conflicts = moves.filter(({ conflict }) => conflict).length;
    return {
      success: true,
      total: moves.length + unchanged + excluded,
      move_count: moves.length - conflicts,
      unchanged_count: unchanged,
      excluded_count: excluded,
      conflict_count: conflicts,
      // A plan that is cut short shows its conflicts first.
      moves: (moves.length > body.limit ? moves.toSorted((a, b) => Number(!a.conflict) - Number(!b.conflict)) : moves)
        .slice(0, body.limit)
        .map(({ id, path, to, conflict }) => ({ id, file_path: path, new_file_path: pathOf(to), conflict })),
    };
  });

  api.post("/{kind}/auto-organize", {
    summary: "Move and rename models by templates, as one operation. Without a selection, all listed models",
    body: Request,
    reply: OrganizeReply,
  }, ({ kind, body }) => organize(app, kind, body));

  api.get("/{kind}/auto-organize", {
    summary: "Move all listed models by the template of the settings",
    changesState: true,
    reply: OrganizeReply,
  }, ({ kind }) => organize(app, kind, Request.parse({})));

  api.get("/{kind}/auto-organize-progress", {
    summary: "The state of the last auto-organize",
    reply: success({ progress: OrganizeProgress }),
  }, ({ kind }) => {
    const job = jobs.all().findLast(({ state }) => state.type === ORGANIZE_JOB && state.scope === kind.id);
    if (!job) throw new AppError("not_found", "No models have been organised lately.");
    return { success: true, progress: organizeProgress(job.state) };
  });

  api.post("/{kind}/template-example", {
    summary: "Where a few models would go under settings that are not saved yet",
    body: Templates.extend({
      priority_tags: z.string().max(100_000).optional(),
      base_model_path_mappings: z.record(z.string(), template).optional(),
    }),
    reply: success({
      placeholders: z.array(z.string()),
      examples: z.array(z.object({ from: z.string(), to: z.string() })),
    }),
  }, async ({ kind, body: { folder_template, name_template, ...body } }) => {
    const choices = {
      folderTemplate: folder_template ?? undefined,
      priorityTags: body.priority_tags,
      baseModelFolders: body.base_model_path_mappings,
    };
    const example = (facts: TemplateFacts, folder: string, extension: string): { from: string; to: string } => ({
      from: below(folder, facts.fileName + extension),
      to: below(
        folder_template === null ? folder : templates.folderFor(kind, facts, choices),
        (name_template ? templates.nameFor(kind, name_template, facts, choices) : facts.fileName) + extension,
      ),
    });
    const { models } = await library.listing.page({ kind }, { key: "date", descending: true }, {
      offset: 0,
      limit: EXAMPLES,
    });
    const examples = models.map((model) => example(factsOf(model), model.folder, model.file.slice(model.stem.length)));
    return {
      success: true,
      placeholders: PLACEHOLDERS.map((name) => `{${name}}`),
      examples: examples.length > 0 ? examples : [example(SAMPLE, "", ".safetensors")],
    };
  });

  api.get("/priority-tags", {
    summary: "The tags that {first_tag} prefers, for each kind",
    reply: success({ tags: z.record(z.string(), z.array(z.string())) }),
  }, () => {
    const names = Object.entries(settings.values.priority_tags)
      .map(([kind, text]) => [kind, parsePriorityTags(text).map(({ name }) => name)] as const);
    return { success: true, tags: Object.fromEntries(names) };
  });
}
