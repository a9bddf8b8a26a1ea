/** A model's tags, trigger words and usage tips. */
import { html } from "htm/preact";
import { Copy, Plus, X } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { IconButton } from "../../components/button.ts";
import { kindAddress } from "../../shell/addresses.ts";
import { useQuery } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { triggerWords, usageTips } from "../text.ts";
import { AddChip, InlineEditor } from "./in_place.ts";
import { useOpenModel } from "./open_model.ts";

const MOST_SUGGESTIONS = 20;
const TIPS = ["strength", "strength_min", "strength_max", "strength_range", "clip_strength", "clip_skip"];

interface ChipProps {
  name: string;
  remove(): unknown;
  /** A link or button. */
  children: ComponentChildren;
}

function Chip({ name, remove, children }: ChipProps): VNode {
  const { t } = useStore(), { editable } = useOpenModel();
  const label = t("common.remove_named", { name });
  return html`
    <span class="chip removable">
      ${children}
      ${editable && html`<${IconButton} icon=${X} label=${label} onClick=${remove} />`}
    </span>
  `;
}

function useKnownTags(typed: string): string[] {
  const { kind, model } = useOpenModel();
  const { data } = useQuery<{ tags: { tag: string }[] }>(`${kind}/search-tags`, { q: typed, limit: MOST_SUGGESTIONS });
  return data?.tags.map(({ tag }) => tag).filter((tag) => !model.tags.includes(tag)) ?? [];
}

export function Tags(): VNode {
  const { t } = useStore(), { kind, model, change } = useOpenModel();
  const add = (text: string): Promise<void> => change("add-tags", { tags: text.split(/[,，、]/) });
  const chip = (tag: string): VNode => {
    const remove = (): Promise<void> => change("bulk-edit", { file_paths: [model.file_path], remove_tags: [tag] });
    const href = kindAddress(kind, { tag_include: tag });
    return html`<${Chip} key=${tag} name=${tag} remove=${remove}><a href=${href} dir="auto">${tag}</a><//>`;
  };
  return html`
    <div class="chips" role="group" aria-label=${t("model.tags")}>
      ${model.tags.map(chip)}
      <${AddChip} key="add" label=${t("detail.add_tag")} save=${add} useSuggestions=${useKnownTags} />
    </div>
  `;
}

function useCaptionWords(): string[] {
  const { file_path } = useOpenModel().model;
  const { data } = useQuery<{ trained_words: [string, number][] }>("trained-words", { file_path });
  return data?.trained_words.slice(0, MOST_SUGGESTIONS).map(([word]) => word) ?? [];
}

export function TriggerWords(): VNode {
  const { t, copy } = useStore(), { model, save } = useOpenModel();
  const words = model.civitai.trainedWords ?? [];
  const keep = (trainedWords: string[]): Promise<void> => save({ civitai: { trainedWords } });
  const add = (word: string): Promise<void> => keep([...new Set([...words, word])]);
  const chip = (word: string): VNode =>
    html`
      <${Chip} name=${word} remove=${() => keep(words.filter((other) => other !== word))}>
        <button type="button" dir="auto" title=${t("common.copy")} onClick=${() => copy(word)}>${word}</button>
        <//>
    `;
  const copyAll = { icon: Copy, label: t("action.copy_triggers"), onClick: () => copy(triggerWords(model)) };
  return html`
    <section>
      <div class="fact-head">
        <h3 class="section-title">${t("detail.trigger_words")}</h3>
        ${words.length > 0 && html`<${IconButton} ...${copyAll} />`}
      </div>
      <div class="chips words">
        ${words.map(chip)}
        <${AddChip} key="add" label=${t("detail.add_word")} save=${add} useSuggestions=${useCaptionWords} />
      </div>
    </section>
  `;
}

export function UsageTips(): VNode {
  const { t, layers } = useStore(), { model, editable, save } = useOpenModel();
  const [edited, setEdited] = useState<string>();
  const tips = usageTips(model);
  const nameOf = (key: string): string => TIPS.includes(key) ? t(`tip.${key}`) : key;
  const textOf = (key: string): string => typeof tips[key] === "string" ? tips[key] : JSON.stringify(tips[key]) ?? "";
  const set = (key: string, value: unknown): Promise<void> => save({ usage_tips: { ...tips, [key]: value } });
  const setTyped = async (key: string, text: string): Promise<void> => {
    const number = Number(text.replace(",", "."));
    if (!text || key === "strength_range" || !TIPS.includes(key)) return await set(key, text || undefined);
    if (!Number.isFinite(number)) throw new Error(t("tip.not_a_number"));
    await set(key, number);
  };

  const chip = (key: string): VNode => {
    const editor = { label: nameOf(key), value: textOf(key), save: (text: string) => setTyped(key, text) };
    if (key === edited) return html`<${InlineEditor} key=${key} ...${editor} close=${() => setEdited(undefined)} />`;
    return html`
      <${Chip} key=${key} name=${nameOf(key)} remove=${() => set(key, undefined)}>
        <button type="button" disabled=${!editable} onClick=${() => setEdited(key)}>
          ${`${nameOf(key)} `}<b dir="ltr">${textOf(key)}</b>
        </button>
        <//>
    `;
  };
  const absent = TIPS.filter((key) => !(key in tips));
  const choose = (event: MouseEvent): void =>
    layers.openMenu(event, absent.map((key) => ({ label: nameOf(key), run: () => setEdited(key) })));
  return html`
    <section>
      <h3 class="section-title fact-head">${t("detail.usage_tips")}</h3>
      <div class="chips">
        ${[...new Set([...Object.keys(tips), ...edited ? [edited] : []])].map(chip)}
        ${editable && absent.length > 0 && html`
          <button type="button" class="chip add" aria-haspopup="menu" onClick=${choose}>
            <${Plus} size=${13} />${t("detail.add_tip")}
          </button>
        `}
      </div>
    </section>
  `;
}
