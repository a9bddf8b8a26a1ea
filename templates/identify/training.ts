/** What a model's own file says about it. */
import { html } from "htm/preact";
import { FileQuestionMark, Plus } from "lucide-preact";
import type { VNode } from "preact";
import { architectureTitle } from "../../src/formats/identify/architectures.ts";
import { formatCount } from "../../src/formats/identify/identity.ts";
import type { Training } from "../../src/formats/training.ts";
import type { IdentityReply } from "../../src/http/routes/identify/identity.ts";
import { EmptyState, Loaded } from "../components/states.ts";
import { saveFields } from "../models/edits.ts";
import { subTypeName } from "../models/text.ts";
import { offerUndo } from "../organize/undo.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useStore } from "../shell/store.ts";
import { useIdentity } from "./use_identity.ts";

type Fact = [label: string, value: string | number | undefined];

const TRAINING_FACTS = [
  "base",
  "resolution",
  "steps",
  "epochs",
  "images",
  "trainer",
  "network",
  "alpha",
  "learning_rate",
  "optimizer",
  "scheduler",
  "clip_skip",
  "date",
  "comment",
] as const;

function Facts({ title, facts }: { title: string; facts: Fact[] }): VNode | false {
  const { t, format } = useStore();
  // A learning rate would be rounded to nothing.
  const shown = (value: Fact[1]): Fact[1] => Number.isInteger(value) ? format.number(Number(value)) : value;
  const known = facts.filter(([, value]) => value !== undefined && value !== "");
  return known.length > 0 && html`
    <section class="stack">
      <h3 class="section-title">${title}</h3>
      <dl class="facts">
        ${known.map(([label, value]) =>
          html`
            <dt>${t(label)}</dt>
            <dd><bdi>${shown(value)}</bdi></dd>
          `
        )}
      </dl>
    </section>
  `;
}

function CaptionTags({ tags }: Pick<Training, "tags">): VNode {
  const { t, format, copy } = useStore();
  const chip = ([tag, count]: [string, number]): VNode =>
    html`
      <button type="button" class="chip" title=${t("common.copy")} onClick=${() => copy(tag)}>
        <bdi class="truncate">${tag}</bdi> <span class="muted">${format.number(count)}</span>
      </button>
    `;
  return html`
    <section class="stack">
      <h3 class="section-title">${t("training.tags")}</h3>
      <div class="row">${tags.map(chip)}</div>
    </section>
  `;
}

function Report({ identity, training }: IdentityReply): VNode {
  const { t } = useStore();
  const { type, form, precision, rank, parameters } = identity;
  const tensors: Fact[] = [
    ["model.type", type && subTypeName(type)],
    ["identify.architecture", architectureTitle(identity)],
    ["identify.form", form?.toLowerCase() === type ? undefined : form],
    ["identify.rank", rank],
    ["identify.precision", precision],
    ["identify.parameters", parameters ? formatCount(parameters) : undefined],
  ];
  const trained = TRAINING_FACTS.map((key): Fact => [`training.${key}`, training?.[key]]);
  if (![...tensors, ...trained].some(([, value]) => value)) {
    return html`<${EmptyState} icon=${FileQuestionMark} title=${t("identify.none")} hint=${t("identify.none_hint")} />`;
  }
  return html`
    <div class="technical">
      <${Facts} title=${t("identify.from_tensors")} facts=${tensors} />
      <${Facts} title=${t("training.title")} facts=${trained} />
      ${Boolean(training?.tags.length) && html`<${CaptionTags} tags=${training!.tags} />`}
    </div>
  `;
}

export function Technical(props: ModelProps): VNode {
  return html`<${Loaded} query=${useIdentity(props)} children=${(reply: IdentityReply) =>
    html`<${Report} ...${reply} />`} />`;
}

export function SuggestedWords(props: ModelProps): VNode | false {
  const store = useStore(), { t, attempt } = store;
  const saved = props.model.civitai.trainedWords ?? [];
  const known = new Set(
    saved.flatMap((words) => [words, ...words.split(",")]).map((word) => word.trim().toLowerCase()),
  );
  const words = useIdentity(props).data?.training?.suggested_words.filter((word) => !known.has(word.toLowerCase())) ??
    [];
  const add = (added: string[]): unknown =>
    attempt(async () => {
      const reply = await saveFields(store, props, { civitai: { trainedWords: [...saved, ...added] } });
      offerUndo(store, t("training.added", { count: added.length }), reply);
    });
  const chip = (label: string, added: string[], name = label): VNode =>
    html`
      <button key=${name} type="button" class="chip suggestion" aria-label=${name} onClick=${() => add(added)}>
        <${Plus} size=${12} /><bdi class="truncate">${label}</bdi>
      </button>
    `;
  return words.length > 0 && html`
    <section class="stack identify-panel">
      <h3 class="section-title" title=${t("training.suggested_hint")}>${t("training.suggested")}</h3>
      <div class="row">
        ${words.map((word) => chip(word, [word], t("training.add_word", { word })))}
        ${words.length > 1 && chip(t("training.add_all"), words)}
      </div>
    </section>
  `;
}
