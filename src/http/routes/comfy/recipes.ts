/** The routes of recipes that need ComfyUI. */
import * as z from "zod";
import type { App } from "../../../app.ts";
import { AppError } from "../../../formats/errors.ts";
import { type Api, success } from "../../api.ts";
import { DELIVERY } from "./sending.ts";

export function comfyRecipeRoutes(api: Api, { comfy: { graphs }, recipes }: App): void {
  api.post("/recipe/{id}/send-workflow", {
    summary: "Open the workflow of a recipe's picture in ComfyUI",
    reply: success({ sent: z.boolean(), ...DELIVERY }),
  }, async ({ params }) => {
    const recipe = await recipes.index.get(params.id), workflow = await recipes.sharing.workflow(recipe);
    if (!workflow) throw new AppError("not_found", `${recipe.title} has no workflow.`);
    const delivery = await graphs.send(
      "lm_load_workflow",
      { workflow, name: recipe.title, recipe_id: recipe.id },
      "page",
    );
    return { success: true, sent: delivery.delivered, ...delivery };
  });

  api.post("/recipes/save-from-widget", {
    summary:
      "Save ComfyUI's last image as a recipe. Only the plugin has that image, so it works on ComfyUI's port alone",
  }, () => {
    throw new AppError(
      "invalid",
      "This needs the lora-manager plugin in ComfyUI. Drop the image on the Recipes page instead.",
    );
  });
}
