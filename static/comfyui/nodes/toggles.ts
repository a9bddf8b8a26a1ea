/** The trigger word node, which follows the LoRAs that are wired to it. */
import { signal } from "@preact/signals";
import { html } from "htm/preact";
import type { VNode } from "preact";
import { activeNames, isWired, ownRows, sourceOf, widgetOf } from "../graph.ts";
import { chainCallback, type GraphNode } from "../host.ts";
import { addPanel } from "../panel.ts";
import { latestOnly, type Session, useSession } from "../session.ts";
import { type Toggle, togglesFor, togglesOf, wordsOf } from "../values/toggles.ts";
import { NumberBox } from "../views/controls.ts";

const REMEMBERED = 500;
const WEIGHT = { min: 0, max: 10, step: 0.05 };

interface SwitchProps {
  toggle: Toggle;
  withStrength?: boolean;
  /** The words of the LoRA that is selected. */
  marked: string[];
  onToggle(toggle: Toggle): void;
}

function Switch({ toggle, withStrength, marked, onToggle }: SwitchProps): VNode {
  const { t } = useSession();
  const { text, active, items } = toggle;
  const flip = (): void => onToggle({ ...toggle, active: !active });
  const words = items?.map((item, i) =>
    html`<${Switch} toggle=${item} marked=${marked} onToggle=${(next: Toggle) =>
      onToggle({ ...toggle, items: items.with(i, next) })} />`
  );
  return html`
    <span class=${items ? "lm-group" : "lm-single"} data-active=${active}>
      ${items ? html`<input type="checkbox" aria-label=${text} checked=${active} onChange=${flip} />${words}` : html`
        <button type="button" class="lm-word" aria-pressed=${active} data-marked=${marked.includes(text)}
          onClick=${flip}><bdi>${text}</bdi></button>
      `}
      ${withStrength && html`
        <${NumberBox} ...${WEIGHT} label=${t("comfy.strength_of", { name: text })} value=${toggle.strength ?? 1}
          onValue=${(strength: number) => onToggle({ ...toggle, strength: strength === 1 ? null : strength })} />
      `}
    </span>
  `;
}

/** Undefined unless the library knows them all, so that a workflow from another machine keeps its switches. */
async function wordsFor(session: Session, names: string[] | undefined): Promise<string[] | undefined> {
  const found = names && await session.resolve("loras", names).catch(() => undefined);
  return found?.every(({ model }) => model) ? found.flatMap(({ model }) => model!.trigger_words) : undefined;
}

export function addToggles(session: Session, node: GraphNode): void {
  const flag = (name: string): boolean => Boolean(widgetOf(node, name)?.value);
  const withStrength = signal(false), marked = signal<string[]>([]);
  const { widget } = addPanel(session, node, "toggle_trigger_words", {
    read: togglesOf,
    height: () => 90,
    grows: true,
    view: ({ value: { value: toggles }, edit }) =>
      toggles.length === 0 ? html`<p class="lm-empty">${session.t("comfy.no_words")}</p>` : html`
        <div class="lm-scroll lm-words">
          ${toggles.map((toggle, i) =>
            html`
              <${Switch} toggle=${toggle} withStrength=${withStrength.value} marked=${marked.value}
                onToggle=${(next: Toggle) => edit(toggles.with(i, next))} />
            `
          )}
        </div>
      `,
  });
  const message = node.addWidget("text", "orinalMessage", "", () => session.refresh(), { hidden: true });
  message.hidden = true;

  // Words keep their state while their LoRA is switched off for a moment.
  let known: Toggle[] = [];
  let shown: string | undefined;
  const layout = (): string => JSON.stringify([message.value, flag("group_mode")]);
  const rebuild = (): void => {
    if (layout() === shown) return;
    shown = layout();
    known = [...known, ...widget.value].slice(-REMEMBERED);
    widget.value = togglesFor(
      String(message.value),
      { groups: flag("group_mode"), active: flag("default_active") },
      known,
    );
  };
  const show = (words: string[] | undefined): void => {
    if (words) message.value = words.join(",, ");
    rebuild();
  };

  const latest = latestOnly(), latestMarked = latestOnly();
  const source = (): GraphNode | undefined => sourceOf(node, "trigger_words");
  session.follow(node, () => {
    withStrength.value = flag("allow_strength_adjustment");
    const selected = ownRows(source()).filter((row) => row.selected).map((row) => row.name);
    latestMarked(wordsFor(session, selected), (words = []) => marked.value = words.flatMap(wordsOf));
    return latest(wordsFor(session, isWired(node, "trigger_words") ? activeNames(source()) : undefined), show);
  });
  for (const name of ["group_mode", "allow_strength_adjustment"]) {
    chainCallback(widgetOf(node, name)!, "callback", session.refresh);
  }
  chainCallback(node, "configure", () => shown = layout());
  chainCallback(node, "onExecuted", ({ trigger_words }) => {
    if (trigger_words && isWired(node, "trigger_words") && !activeNames(source())) show(trigger_words.map(String));
  });
}
