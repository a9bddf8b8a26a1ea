import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { below } from "../../../formats/paths.ts";
import { Training } from "../../../formats/training.ts";
import { otherHalf } from "../../../library/identify/pairs.ts";
import { properPlace } from "../../../library/identify/proper_place.ts";
import type { Model } from "../../../library/model.ts";
import { type Api, success } from "../../api.ts";
import { OneModel } from "../../params.ts";
import { ModelItem, modelItem } from "../../wire/model_item.ts";

const IdentityReply = success({
  identity: z.object({
    type: z.string(),
    architecture: z.string(),
    variant: z.string(),
    form: z.string(),
    precision: z.string(),
    rank: z.number(),
    parameters: z.number(),
  }).partial().describe("What the tensors alone say"),
  training: Training.nullable().describe("Null if the header cannot be read"),
  move_to: z.string().nullable().describe("For a model in the wrong folder, if the library has the right one"),
});
export type IdentityReply = z.output<typeof IdentityReply>;

const PairReply = success({ other_half: ModelItem.nullable() });
export type PairReply = z.output<typeof PairReply>;

export function identityRoutes(api: Api, app: App): void {
  const { library: { models }, workers } = app;
  // A file that is damaged or offline says so among its problems, and what the index knows of it is still of use.
  const trainingOf = (model: Model): Promise<Training | null> =>
    workers.quick.run("readTrainedWords", model.path).then(({ training }) => training, () => null);

  api.get("/{kind}/identity", {
    summary: "What a model's tensors say that it is, and how it was trained",
    query: OneModel,
    reply: IdentityReply,
  }, async ({ kind, query }) => {
    const model = await models.at(query.file_path, kind);
    const place = properPlace(app, model);
    const move_to = place ? below(place.root.path, place.folder, place.file) : null;
    return { success: true, identity: model.identity, training: await trainingOf(model), move_to };
  });

  api.get("/{kind}/pair", {
    summary: "The other half of a Wan high- and low-noise pair",
    query: OneModel,
    reply: PairReply,
  }, async ({ kind, query }) => {
    const other = await otherHalf(app, await models.at(query.file_path, kind));
    return { success: true, other_half: other ? modelItem(other) : null };
  });

  api.post("/{kind}/move-to-proper-folder", {
    summary: "Move a model that is in the wrong kind of folder to the right one, with its side files",
    body: OneModel,
    reply: success({ kind: z.string(), new_file_path: z.string(), item: ModelItem, operation_id: z.string() }),
  }, async ({ kind, body }) => {
    const model = await models.at(body.file_path, kind);
    if (!model.belongsIn) throw new AppError("invalid", `${model.file} is not in the wrong folder.`);
    const place = properPlace(app, model);
    if (!place) {
      throw new AppError("conflict", `The library has no ${model.belongsIn} folder that would list ${model.file}.`);
    }
    const { history, mover } = app.organizer;
    const operation = history.begin("move", kind.id);
    const { model: moved } = await mover.move(model, place, operation);
    const item = modelItem(moved);
    return { success: true, kind: moved.kind.id, new_file_path: moved.path, item, operation_id: operation.id };
  });
}
