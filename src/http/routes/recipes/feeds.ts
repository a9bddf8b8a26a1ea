import { mendingJob } from "../../../recipes/repairs.ts";
import type { Feed } from "../../sockets.ts";
import { importProgress } from "./batch_import.ts";
import { mendingProgress, MENDINGS } from "./repairs.ts";

const changeFeed: Feed = (send, { events }) => events.on("recipesChanged", () => send({ type: "recipes_changed" }));

/** Each message carries the items that have ended since the one before. */
const importFeed: Feed = (send, { events, recipes: { batchImport } }) => {
  let told = { run: batchImport.latest, count: batchImport.latest?.ended.length ?? 0 };
  return events.on("job", ({ id }) => {
    const run = batchImport.find(id);
    if (!run) return;
    send({ type: "batch_import_progress", ...importProgress(run, run.ended.slice(told.run === run ? told.count : 0)) });
    told = { run, count: run.ended.length };
  });
};

const mendingFeed: Feed = (send, { events }) =>
  events.on("job", (state) => MENDINGS.map(mendingJob).includes(state.type) && send(mendingProgress(state)));

export const RECIPE_FEEDS: readonly Feed[] = [changeFeed, importFeed, mendingFeed];
