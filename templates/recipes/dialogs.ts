/** The small forms that change a recipe. Each stays open, with the reason, if its `run` throws. */
import { html } from "htm/preact";
import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";
import type { RecipeStatus } from "../../src/http/routes/recipes/facets.ts";
import type { RecipeItem } from "../../src/http/routes/recipes/wire.ts";
import type { ModelPage } from "../../src/http/wire/model_item.ts";
import { Button } from "../components/button.ts";
import { Dialog } from "../components/dialog.ts";
import { Field, SearchInput, Select, TextInput } from "../components/fields.ts";
import { MATURE_LEVELS, Media } from "../components/media.ts";
import { Loaded } from "../components/states.ts";
import { splitTags } from "../components/tags.ts";
import { previewOf } from "../models/card.ts";
import type { Closable } from "../shell/layers.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";

type Runs<Value> = Closable & { run(value: Value): Promise<unknown> };

const MOST_CHOICES = 50;

type Key = "title" | "tags" | "base_model" | "source_path" | "prompt" | "negative_prompt" | "preview_nsfw_level";

function textsOf(
  { title, tags, base_model, source_path = "", gen_params, preview_nsfw_level }: RecipeItem,
): Record<Key, string> {
  const text = (value: unknown): string => typeof value === "string" ? value : "";
  return {
    title,
    tags: tags.join(", "),
    base_model,
    source_path,
    prompt: text(gen_params.prompt),
    negative_prompt: text(gen_params.negative_prompt),
    preview_nsfw_level: String(preview_nsfw_level),
  };
}

export function EditDialog({ recipe, run, close }: Runs<object> & { recipe: RecipeItem }): VNode {
  const { t } = useStore();
  const [before] = useState(() => textsOf(recipe));
  const [texts, setTexts] = useState(before);
  const bound = (key: Key): { value: string; onValue(text: string): void } => ({
    value: texts[key],
    onValue: (text) => setTexts((old) => ({ ...old, [key]: text })),
  });
  const area = (key: "prompt" | "negative_prompt", rows: number): VNode => {
    const onInput = (event: Event): void => bound(key).onValue((event.target as HTMLTextAreaElement).value);
    return html`
      <${Field} label=${t(`example.${key}`)}>
        <textarea dir="auto" rows=${rows} value=${texts[key]} onInput=${onInput}></textarea>
        <//>
    `;
  };
  const save = async (): Promise<void> => {
    const values = { ...texts, tags: splitTags(texts.tags), preview_nsfw_level: Number(texts.preview_nsfw_level) };
    const changed = Object.entries(values).filter(([key]) => texts[key as Key] !== before[key as Key]);
    if (changed.length > 0) await run(Object.fromEntries(changed));
    close();
  };
  const levels = [[t("common.unknown"), 0], ...Object.entries(MATURE_LEVELS)]
    .map(([label, level]) => ({ label, value: String(level) }));
  const submit = { label: t("common.save"), disabled: !texts.title.trim(), run: save };
  return html`
    <${Dialog} title=${t("recipes.edit")} close=${close} submit=${submit}>
      <${Field} label=${t("model.name")}>
        <${TextInput} autofocus ...${bound("title")} />
        <//>
        <${Field} label=${t("model.tags")} hint=${t("recipes.tags_hint")}>
          <${TextInput} ...${bound("tags")} />
          <//>
          <div class="recipe-pair">
            <${Field} label=${t("model.base_model")}>
              <${TextInput} ...${bound("base_model")} />
              <//>
              <${Field} label=${t("recipes.rating")}><${Select} options=${levels} ...${bound(
                "preview_nsfw_level",
              )} /><//>
      </div>
      ${area("prompt", 4)}
      ${area("negative_prompt", 2)}
      <${Field} label=${t("recipes.source")}><${TextInput} dir="ltr" ...${bound("source_path")} /><//>
    <//>
  `;
}

export function FolderField(
  { value, onValue, autofocus }: { value: string; onValue(text: string): void; autofocus?: boolean },
): VNode {
  const { t } = useStore(), list = useId();
  const folders = useQuery<RecipeStatus>("recipes/status").data?.folders ?? [];
  return html`
    <${Field} label=${t("recipes.folder")} hint=${t("recipes.folder_hint")}>
      <${TextInput} autofocus=${autofocus} list=${list} value=${value} onValue=${onValue} />
      <datalist id=${list}>${folders.map(({ folder }) => html`<option value=${folder}></option>`)}</datalist>
      <//>
  `;
}

export function MoveDialog({ run, close }: Runs<string>): VNode {
  const { t } = useStore();
  const [folder, setFolder] = useState("");
  const submit = { label: t("move.submit"), run: async () => close(await run(folder.trim())) };
  return html`
    <${Dialog} title=${t("move.submit")} size="small" close=${close} submit=${submit}>
      <${FolderField} autofocus value=${folder} onValue=${setFolder} />
      <//>
  `;
}

/** Chooses the LoRA of the library that an entry of a recipe means. */
export function ReconnectDialog({ name, run, close }: Runs<string> & { name: string }): VNode {
  const { t } = useStore();
  const [search, setSearch] = useState(name.match(/[\p{L}\p{N}]+/u)?.[0] ?? "");
  const query = useQuery<ModelPage>("loras/list", { search, fuzzy_search: true, page_size: MOST_CHOICES });
  const choices = ({ items }: ModelPage): VNode =>
    items.length === 0 ? html`<p class="state muted">${t("empty.no_match")}</p>` : html`
      <ul>
        ${items.map((model) => {
          const path = [model.folder, model.file_name].filter(Boolean).join("/");
          return html`
            <li key=${model.id}>
              <${Button} variant="quiet" class="recipe-choice" onClick=${async () => close(await run(path))}>
                <span class="thumb"><${Media} ...${previewOf(model)} plain /></span>
                <bdi class="truncate grow">${model.model_name}</bdi>
                <bdi class="truncate small muted">${path}</bdi>
                <//>
                </li>
          `;
        })}
      </ul>
    `;
  return html`
    <${Dialog} title=${t("recipes.reconnect", { name })} close=${close}>
      <${SearchInput} autofocus label=${t("search.label")} value=${search} onValue=${setSearch} />
      <div class="picker-list scroll">
        <${Loaded} query=${query}>${choices}<//></div>
    <//>
  `;
}
