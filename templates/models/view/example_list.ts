import { useState } from "preact/hooks";
import type { ModelProps, ShownExample } from "../../shell/extension.ts";
import { type Queried, useQuery } from "../../shell/queries.ts";
import { useStore } from "../../shell/store.ts";
import { MODELS_CHANGED } from "../browser.ts";
import { useOpenModel } from "./open_model.ts";

export interface ExampleList extends Pick<Queried<unknown>, "error" | "loading" | "reload"> {
  examples: ShownExample[];
  /** How many are only on Civitai, and are left out until the user asks for them. */
  withheld: number;
  showWithheld(): void;
}

/** The preview comes first, and needs no reply to wait for. */
function withPreview({ model }: ModelProps, meta: ShownExample["meta"], examples: ShownExample[]): ShownExample[] {
  if (!model.preview_url || model.offline || model.missing) return examples;
  const same = examples.find(({ url }) => url.split("&")[0] === model.preview_url);
  const preview: ShownExample = {
    key: "preview",
    source: "preview",
    url: model.thumbnail_url.replace("&size=card", ""),
    thumbnail_url: model.thumbnail_url,
    is_local: true,
    is_video: model.preview_is_video,
    nsfw_level: model.preview_nsfw_level,
    meta: meta ?? same?.meta ?? null,
  };
  return [preview, ...examples.filter((example) => example !== same)];
}

export function useExamples(): ExampleList {
  const { settings } = useStore(), open = useOpenModel(), { kind, model, editable } = open;
  const { data, ...state } = useQuery<{ examples: ShownExample[] }>(
    editable ? `${kind}/examples` : undefined,
    { file_path: model.file_path },
    { refreshOn: MODELS_CHANGED },
  );
  const ofPreview = useQuery<Pick<ShownExample, "meta">>(
    editable && model.preview_url ? `${kind}/preview-meta` : undefined,
    { id: model.id, v: model.thumbnail_url.split("&v=")[1] },
  );
  const [asked, setAsked] = useState(false);
  const all = data?.examples ?? [];
  const shown = asked || settings.value.show_online_examples ? all : all.filter(({ is_local }) => is_local);
  return {
    ...state,
    loading: state.loading || ofPreview.loading,
    examples: withPreview(open, ofPreview.data?.meta ?? null, shown),
    withheld: all.length - shown.length,
    showWithheld: () => setAsked(true),
  };
}
