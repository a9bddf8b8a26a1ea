/** A text field that suggests LoRAs, embeddings, wildcards and tags. */
import { html } from "htm/preact";
import { createPortal, type VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Suggestion, suggestionsFor } from "../nodes/suggestions.ts";
import { useSession } from "../session.ts";
import { type Term, termAt } from "../values/terms.ts";
import { showPreview } from "./preview.ts";

const TYPING_PAUSE_MS = 80;
const LIST_ID = "lm-suggestions";
const LIST_SIZE = { width: 360, height: 260 };

interface Offer {
  term: Term;
  suggestions: Suggestion[];
  /** Shown in place of suggestions. */
  note: string;
  chosen: number;
}

/** Places the list under the line that is being typed. A textarea cannot tell where that is, but a copy of it can. */
function placeOf(field: HTMLTextAreaElement, position: number): string {
  const { font, padding } = getComputedStyle(field), box = field.getBoundingClientRect();
  const copy = Object.assign(document.createElement("div"), {
    className: "lm-measure",
    textContent: field.value.slice(0, position),
  });
  Object.assign(copy.style, { font, padding, width: `${field.clientWidth}px` });
  const mark = copy.appendChild(Object.assign(document.createElement("span"), { textContent: "|" }));
  document.body.append(copy);
  const zoom = box.width / field.offsetWidth, lineTop = box.top + zoom * (mark.offsetTop - field.scrollTop);
  const left = Math.min(box.left + zoom * mark.offsetLeft, innerWidth - LIST_SIZE.width);
  const lineBottom = lineTop + zoom * mark.offsetHeight + 4;
  copy.remove();
  const vertical = lineBottom + LIST_SIZE.height < innerHeight
    ? `top:${lineBottom}px`
    : `bottom:${innerHeight - lineTop}px`;
  return `left:${Math.max(0, left)}px;${vertical};width:${LIST_SIZE.width}px;max-height:${LIST_SIZE.height}px`;
}

function OfferList({ offer, field, onChoose, onTake }: {
  offer: Offer;
  field: HTMLTextAreaElement;
  onChoose(index: number): void;
  onTake(suggestion: Suggestion): void;
}): VNode {
  const session = useSession();
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    list.current?.children[offer.chosen]?.scrollIntoView({ block: "nearest" });
    showPreview(session, offer.suggestions[offer.chosen]?.model, list.current);
    return () => showPreview(session, undefined, null);
  }, [offer]);
  const options = offer.suggestions.map((suggestion, index) =>
    html`
      <div role="option" id=${`${LIST_ID}-${index}`} aria-selected=${index === offer.chosen}
        onPointerMove=${() => index !== offer.chosen && onChoose(index)} onClick=${() => onTake(suggestion)}>
        <bdi class="lm-grow">${suggestion.label}</bdi><span class="lm-muted">${suggestion.detail}</span>
      </div>
    `
  );
  return html`
    <div ref=${list} id=${LIST_ID} class="lm-suggestions" role=${options.length > 0 ? "listbox" : "status"}
      aria-label=${session.t("comfy.suggestions")} style=${placeOf(field, offer.term.start)}
      onMouseDown=${(event: Event) => event.preventDefault()}>
      ${options.length > 0 ? options : html`<p class="lm-muted">${offer.note}</p>`}
    </div>
  `;
}

export function CompletingText(props: { field: "list" | "prompt"; value: string; onValue(text: string): void }): VNode {
  const session = useSession(), { t } = session;
  const element = useRef<HTMLTextAreaElement>(null);
  const [term, setTerm] = useState<Term>();
  const [offer, setOffer] = useState<Offer>();
  useEffect(() => {
    if (!term) return setOffer(undefined);
    let isWanted = true;
    // Every word of a prompt is looked up as a tag, so finding none is no news.
    const show = (suggestions: Suggestion[], note: string): unknown =>
      isWanted &&
      setOffer(suggestions.length > 0 || term.kind !== "tags" ? { term, suggestions, note, chosen: 0 } : undefined);
    const timer = setTimeout(
      () =>
        suggestionsFor(session, term).then(
          (found) => show(found, t("comfy.no_match")),
          (error) => show([], session.explain(error)),
        ),
      TYPING_PAUSE_MS,
    );
    return () => (isWanted = false, clearTimeout(timer));
  }, [term]);

  const close = (): void => (setTerm(undefined), setOffer(undefined));
  const termNow = (): Term | undefined => termAt(element.current!.value, element.current!.selectionEnd, props.field);
  const onInput = (event: InputEvent): void => {
    props.onValue(element.current!.value);
    if (!event.isComposing) setTerm(termNow());
  };
  const take = ({ inserted }: Suggestion): void => {
    const { start, end } = termNow() ?? offer!.term;
    element.current!.setSelectionRange(start, end);
    // The only way to insert text that the field's own undo can take back.
    document.execCommand("insertText", false, inserted);
    close();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const count = offer?.suggestions.length ?? 0;
    if (!offer || event.isComposing || event.ctrlKey || event.metaKey || event.shiftKey) return;
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") return close();
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.key === "Escape") close();
    else if (count > 0 && step !== undefined) setOffer({ ...offer, chosen: (offer.chosen + step) % count });
    else if (count > 0 && (event.key === "Enter" || event.key === "Tab")) take(offer.suggestions[offer.chosen]!);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  const hint = props.field === "list" ? t("comfy.list_hint") : t("comfy.prompt_hint");
  return html`
    <textarea ref=${element} class="lm-text" dir="auto" spellcheck=${false} aria-label=${hint}
      placeholder=${hint} value=${props.value}
      aria-autocomplete="list" aria-controls=${offer && LIST_ID} aria-activedescendant=${offer?.suggestions[0] &&
        `${LIST_ID}-${offer.chosen}`}
      onInput=${onInput} onCompositionEnd=${() =>
        setTerm(termNow())} onKeyDown=${onKeyDown} onBlur=${close} onClick=${close}
      onChange=${() => session.edited()} />
    ${offer && createPortal(
      html`<${OfferList} offer=${offer} field=${element.current} onTake=${take} onChoose=${(chosen: number) =>
        setOffer({ ...offer, chosen })} />`,
      document.body,
    )}
  `;
}
