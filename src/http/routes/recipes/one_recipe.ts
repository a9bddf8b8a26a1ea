import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { mediaTypeOf } from "../../../formats/media.ts";
import { sharedFileName } from "../../../recipes/sharing.ts";
import { type Api, API_PREFIX, success } from "../../api.ts";
import { RecipeItem, recipeItems } from "./wire.ts";

/** Old clients take the plain name, and the rest the exact one. */
function attachment(fileName: string): string {
  const exact = encodeURIComponent(fileName).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${fileName.replace(/[^\w.-]/g, "_")}"; filename*=UTF-8''${exact}`;
}

export function oneRecipeRoutes(api: Api, app: App): void {
  const { index, matcher, sharing, opened } = app.recipes;

  api.get(
    "/recipe/{id}",
    { summary: "One recipe", reply: RecipeItem },
    async ({ params }) => (await recipeItems(app, [await index.get(params.id)]))[0]!,
  );

  api.get("/recipe/{id}/syntax", {
    summary: "Its LoRAs as tags for a prompt",
    reply: success({ syntax: z.string() }),
  }, async ({ params }) => {
    const syntax = await matcher.syntax(await index.get(params.id));
    if (!syntax) throw new AppError("invalid", "The recipe has no LoRA with a known name.");
    return { success: true, syntax };
  });

  api.get("/recipe/{id}/workflow", {
    summary: "The ComfyUI workflow in its picture",
    query: z.object({ download: z.string().optional().describe("If given, the workflow alone, as a file") }),
    reply: success({ name: z.string(), workflow: z.record(z.string(), z.unknown()) }),
  }, async ({ params, query }) => {
    const recipe = await index.get(params.id), workflow = await sharing.workflow(recipe);
    if (!workflow) throw new AppError("not_found", `${recipe.title} has no workflow.`);
    if (query.download === undefined) return { success: true, name: recipe.title, workflow };
    return Response.json(workflow, { headers: { "Content-Disposition": attachment(sharedFileName(recipe, ".json")) } });
  });

  api.get("/recipe/{id}/share", {
    summary: "Where to download its picture with the recipe inside",
    reply: success({ download_url: z.string(), filename: z.string() }),
  }, async ({ params }) => ({
    success: true,
    filename: sharedFileName(await index.get(params.id)),
    download_url: `${API_PREFIX}/recipe/${encodeURIComponent(params.id)}/share/download`,
  }));

  api.get("/recipe/{id}/share/download", { summary: "Its picture with the recipe inside" }, async ({ params }) => {
    const recipe = await index.get(params.id);
    const { bytes, extension } = await sharing.file(recipe);
    const name = sharedFileName(recipe, extension);
    return new Response(bytes, {
      headers: { "Content-Type": mediaTypeOf(name)!, "Content-Disposition": attachment(name) },
    });
  });

  api.post("/recipe/{id}/opened", { summary: "Note that it was looked at", reply: success({}) }, async ({ params }) => {
    await opened.record((await index.get(params.id)).id);
    return { success: true };
  });
}
