/** How a model is named on screen and in a prompt. */
import type { ModelItem } from "../../src/http/wire/model_item.ts";
import type { PageSettings } from "../shell/boot.ts";

export function displayName(model: ModelItem, settings: PageSettings): string {
  return settings.model_name_display === "file_name" ? model.file_name : model.model_name;
}

/** Empty when it is not known. */
export function baseModelOf({ base_model }: ModelItem): string {
  return base_model === "Unknown" ? "" : base_model;
}

export function lastPart(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function triggerWords(model: ModelItem): string {
  return (model.civitai.trainedWords ?? []).map((word) => word.replace(/[\s,]+$/, "").trim()).filter(Boolean).join(
    ", ",
  );
}

export function usageTips({ usage_tips }: ModelItem): Record<string, unknown> {
  try {
    const tips: unknown = JSON.parse(usage_tips || "{}");
    return tips && typeof tips === "object" && !Array.isArray(tips) ? { ...tips } : {};
  } catch {
    return {};
  }
}

/** What one types to use it: a LoRA's tag, an embedding's name, or the path that a loader lists. */
export function promptSyntax(kind: string, model: ModelItem, settings: PageSettings): string {
  const inFolder = (name: string): string => model.folder ? `${model.folder}/${name}` : name;
  if (kind === "embeddings") return `embedding:${inFolder(model.file_name)}`;
  if (kind !== "loras") return inFolder(lastPart(model.file_path));

  const name = settings.lora_syntax_format === "full" ? inFolder(model.file_name) : model.file_name;
  const tips = usageTips(model);
  const [strength = 1, clip] = [tips.strength, tips.clip_strength ?? tips.clipStrength]
    .map((tip) => parseFloat(String(tip))).map((tip) => Number.isFinite(tip) ? tip : undefined);
  const tag = `<lora:${name}:${strength}${clip === undefined ? "" : `:${clip}`}>`;
  return [tag, settings.include_trigger_words && triggerWords(model)].filter(Boolean).join(", ");
}

export function syntaxLabel(kind: string): string {
  return kind === "loras" ? "action.copy_syntax" : "action.copy_name";
}

export function subTypeName(subType: string): string {
  const spelled = ["LoRA", "LoCon", "DoRA", "VAE", "ControlNet"].find((name) => name.toLowerCase() === subType);
  return spelled ?? subType.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
}
