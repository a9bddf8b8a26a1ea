import * as z from "zod";
import { AppError } from "../../formats/errors.ts";
import { kindById } from "../../formats/kinds.ts";
import * as lenient from "../../formats/lenient.ts";
import { mergedSidecar } from "../../formats/sidecar_merge.ts";
import { NOTES_TABLE } from "../../workers/tasks/organize/tables.ts";
import type { Editor } from "../edit/editor.ts";
import type { Model } from "../model.ts";
import type { ChangeServices } from "../organize/services.ts";

const SavedNotes = z.object({
  kind: z.string(),
  folder: z.string(),
  file: z.string(),
  size: z.number(),
  sha256: lenient.sha256,
  sidecar: lenient.jsonText(z.object({
    model_name: lenient.text,
    notes: lenient.text,
    tags: lenient.labels,
    favorite: lenient.boolean,
    usage_tips: lenient.text,
    civitai: lenient.maybe(z.object({ trainedWords: lenient.listOf(z.string()) })),
  })),
});

/** The model at the saved place, or else one with the saved content. */
async function ownerOf({ library }: ChangeServices, saved: z.output<typeof SavedNotes>): Promise<Model | undefined> {
  const kind = kindById(saved.kind);
  for (const root of kind ? library.roots.of(kind) : []) {
    const model = await library.models.atPlace({ root, folder: saved.folder, file: saved.file });
    const isOther = saved.sha256 && model?.sha256 && model.sha256 !== saved.sha256;
    if (model && !model.missing && model.size === saved.size && !isOther) return model;
  }
  const copies = await library.models.withHash(saved.sha256 ?? "");
  return copies.length === 1 ? copies[0] : undefined;
}

/** Gives the notes in a backup's tables back to the models that have no sidecar any more. Returns how many. */
export async function restoreLostNotes(services: ChangeServices, editor: Editor, file: string): Promise<number> {
  const operation = services.history.begin("edit", "backup");
  for await (const rows of services.workers.quick.stream("readTable", { file, table: NOTES_TABLE })) {
    for (const saved of lenient.listOf(SavedNotes).parse(rows) ?? []) {
      const model = await ownerOf(services, saved);
      if (!model || model.metadataFiles.sidecar || !saved.sidecar) continue;
      try {
        using held = await services.locks.model(model);
        await editor.editHeld(held.model, (sidecar) => mergedSidecar(sidecar, saved.sidecar!), operation);
      } catch (error) {
        if (!(error instanceof AppError)) throw error;
        services.log.warn(`The notes of ${model.path} were not restored. ${error.message}`);
      }
    }
  }
  return operation.count;
}
