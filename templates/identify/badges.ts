import { html } from "htm/preact";
import { FolderInput, Link } from "lucide-preact";
import type { VNode } from "preact";
import { Badge } from "../components/badge.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useStore } from "../shell/store.ts";

export function WrongFolderBadge({ model }: ModelProps): VNode | null {
  const label = useStore().t("identify.wrong_folder");
  return model.belongs_in ? html`<${Badge} tone="warning" icon=${FolderInput}>${label}<//>` : null;
}

export function NoiseBadge({ model: { noise } }: ModelProps): VNode | null {
  const { t } = useStore();
  return noise && html`<${Badge} icon=${Link}>${t(`identify.noise.${noise}`)}<//>`;
}
