import { html } from "htm/preact";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../src/formats/errors.ts";
import type { Pasted, PlanReply } from "../../src/http/routes/online/downloads.ts";
import { Dialog } from "../components/dialog.ts";
import { Field, TextInput } from "../components/fields.ts";
import { Loading, Notice } from "../components/states.ts";
import type { Closable } from "../shell/layers.ts";
import { useStore } from "../shell/store.ts";
import { isModelLink } from "./addresses.ts";
import { type Choice, Choices, fits } from "./download_choices.ts";
import { tellOfDownloads } from "./toasts.ts";

const TYPING_PAUSE_MS = 300;

interface Planned {
  /** While a new request is on its way, this is still the plan for the last one with the same link. */
  plan?: PlanReply;
  error?: string;
  isCurrent: boolean;
}

function usePlan(request: Pasted | undefined): Planned {
  const { api } = useStore(), key = JSON.stringify(request);
  const [state, setState] = useState<Omit<Planned, "isCurrent"> & { key?: string; link?: string }>({});
  useEffect(() => {
    if (!request) return;
    let isWanted = true;
    const timer = setTimeout(async () => {
      const outcome = await api.post<PlanReply>("downloads/plan", request)
        .then((plan) => ({ plan }), (error: unknown) => ({ error: messageOf(error) }));
      const { link } = request;
      if (isWanted) setState((old) => ({ key, link, plan: old.link === link ? old.plan : undefined, ...outcome }));
    }, TYPING_PAUSE_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [key]);
  return state.link === request?.link ? { ...state, isCurrent: state.key === key } : { isCurrent: false };
}

export function DownloadDialog({ link: given, close }: Closable & { link: string }): VNode {
  const store = useStore(), { t, api } = store;
  const [text, setText] = useState(given);
  const [choice, setChoice] = useState<Choice>({});
  const link = text.trim(), parts = link.split(/\s+/);
  const several = parts.length > 1 && parts.every(isModelLink) ? [...new Set(parts)] : undefined;
  const { plan, error, isCurrent } = usePlan(link && !several ? { link, ...choice } : undefined);

  const run = async (): Promise<void> => {
    const one = { link, ...choice, version_id: plan?.version_id, file: plan?.file, name: plan?.name };
    for (const request of several?.map((link) => ({ link })) ?? [one]) await api.post("downloads/add", request);
    close();
    tellOfDownloads(store, t("downloads.queued_toast", { count: several?.length ?? 1 }));
  };
  const isReady = several || (isCurrent && !error && plan?.target && !plan.existing && fits(plan));
  const onValue = (text: string): void => {
    setText(text);
    setChoice({});
  };
  const submit = { label: t("downloads.add"), disabled: !isReady, run };
  const choose = (change: Choice): void => setChoice({ ...choice, ...change });
  return html`
    <${Dialog} title=${t("downloads.dialog")} class="download-dialog" close=${close} submit=${submit}>
      <div class="stack">
        <${Field} label=${t("downloads.link")} hint=${plan ? undefined : t("downloads.link_hint")}>
          <${TextInput} autofocus dir="ltr" value=${text} onValue=${onValue} placeholder="https://civitai.com/models/…" />
        <//>
        ${several && html`<${Notice}>${t("downloads.several", { count: several.length })}<//>`}
        ${link && !several && !plan && !error && html`<${Loading} />`}
        ${plan && html`<${Choices} ...${{ plan, choice, choose, close }} />`}
        <div role="alert" hidden=${!error}>${error && html`<${Notice} tone="danger"><bdi>${error}</bdi><//>`}</div>
      </div>
    <//>
  `;
}
