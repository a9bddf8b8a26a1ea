import type { Saved } from "../../src/http/routes/recipes/saving.ts";
import type { ModelProps, ShownExample } from "../shell/extension.ts";
import type { Store } from "../shell/store.ts";
import { recipesAddress } from "./addresses.ts";
import { formWith } from "./files.ts";

export async function saveExample(
  { api, t, layers, route }: Store,
  { model, example }: ModelProps & { example: ShownExample },
): Promise<void> {
  const response = await fetch(example.url);
  if (!response.ok) throw new Error(t("example.broken"));
  const fields = {
    example: JSON.stringify({ meta: example.meta ?? undefined, nsfwLevel: example.nsfw_level }),
    example_of: model.file_path,
  };
  const file = new File([await response.blob()], model.model_name);
  const { recipe_id, already_exists } = await api.post<Saved>("recipes/import", formWith(file, fields));
  layers.toast({
    message: t(already_exists ? "import.exists" : "recipes.saved"),
    action: { label: t("recipes.open"), run: () => route.go(recipesAddress({ recipe: recipe_id })) },
  });
}
