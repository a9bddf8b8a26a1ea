/** The Versions tab of the model view. */
import { html } from "htm/preact";
import { Bell, BellOff, Download, RefreshCw, Trash2 } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RecordReply, VersionItem } from "../../src/http/routes/online/updates.ts";
import { Badge, type BadgeProps } from "../components/badge.ts";
import { Button, IconButton } from "../components/button.ts";
import { Switch } from "../components/fields.ts";
import { Loaded, Notice } from "../components/states.ts";
import { type ChangeReply, offerUndo } from "../organize/undo.ts";
import type { ModelProps } from "../shell/extension.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { openDownload } from "./everywhere.ts";
import { Release } from "./release.ts";

interface VersionProps extends ModelProps {
  version: VersionItem;
  setIgnored(isIgnored: boolean): Promise<void>;
}

function standing(
  { model: { civitai }, version }: VersionProps,
): [label: string, tone?: BadgeProps["tone"]] | undefined {
  if (version.versionId === civitai.id) return ["versions.current", "success"];
  if (version.isInLibrary) return ["versions.in_library", "success"];
  if (version.shouldIgnore) return ["versions.ignored"];
  if (version.isUpdate) return ["versions.update", "accent"];
  if (version.hasBeenDownloaded) return ["versions.downloaded_before"];
  if (version.versionId > civitai.id!) return ["versions.newer"];
}

function Version(props: VersionProps): VNode {
  const store = useStore(), { t, api, route } = store;
  const { kind, model: { civitai }, version, version: { versionId, name, filePath, shouldIgnore }, setIgnored } = props;
  const [label, tone] = standing(props) ?? [];
  const remove = async (): Promise<void> => {
    const reply = await api.post<ChangeReply>(`${kind}/delete`, { file_path: filePath });
    offerUndo(store, t("versions.deleted", { name }), reply);
  };
  const ignore = {
    icon: shouldIgnore ? Bell : BellOff,
    label: t(shouldIgnore ? "versions.unignore" : "versions.ignore", { name }),
    onClick: () => setIgnored(!shouldIgnore),
  };
  const download = {
    icon: Download,
    variant: version.isUpdate ? "primary" : undefined,
    "aria-label": `${t("downloads.add")}: ${name}`,
    onClick: () => openDownload(store, `https://civitai.com/models/${civitai.modelId}?modelVersionId=${versionId}`),
  };
  const isOther = versionId !== civitai.id;
  const controls = filePath
    ? isOther && [
      html`<${IconButton} icon=${Trash2} label=${`${t("common.delete")}: ${name}`} onClick=${remove} />`,
      html`<${Button} href=${route.with({ model: version.localId! })}>${t("online.show")}<//>`,
    ]
    : [
      (shouldIgnore || versionId > civitai.id!) && html`<${IconButton} ...${ignore} />`,
      version.isDownloadable && html`<${Button} ...${download}>${t("downloads.add")}<//>`,
    ];
  return html`
    <li class="release">
      <${Release} release=${version}>${label && html`<${Badge} tone=${tone}>${t(label)}<//>`}<//>
      <span class="row nowrap">${controls}</span>
    </li>
  `;
}

export function Versions({ kind, model }: ModelProps): VNode {
  const { t, api, format, attempt } = useStore(), { modelId } = model.civitai;
  const path = `${kind}/updates/versions/${modelId}`;
  // Once Civitai has failed to answer, a change in the library is no reason to ask it again.
  const [problem, setProblem] = useState<string | undefined>(undefined);
  const query = useQuery<RecordReply>(path, { refresh: !problem }, { refreshOn: ["models_changed"] });
  if (query.data?.warning && query.data.warning !== problem) setProblem(query.data.warning);

  const change = async (route: string, request: object): Promise<void> =>
    query.replace(await api.post(`${kind}/updates/${route}`, { modelId, ...request }));
  const check = async (): Promise<void> => {
    const reply = await api.get<RecordReply>(path, { force: true });
    query.replace(reply);
    setProblem(reply.warning);
  };
  const content = ({ record: { versions, shouldIgnore, lastCheckedAt } }: RecordReply): VNode => {
    const ignoreAll = (shouldIgnore: boolean): unknown => attempt(() => change("ignore", { shouldIgnore }));
    const row = (version: VersionItem): VNode => {
      const { versionId } = version;
      const setIgnored = (shouldIgnore: boolean): Promise<void> =>
        change("ignore-version", { versionId, shouldIgnore });
      return html`<${Version} key=${versionId} ...${{ kind, model, version, setIgnored }} />`;
    };
    return html`
      <div class="stack">
        ${problem && html`<${Notice} tone="warning"><bdi>${problem}</bdi><//>`}
        <ul class="releases">${versions.map(row)}</ul>
        <${Switch} label=${t("versions.ignore_all")} checked=${shouldIgnore} onValue=${ignoreAll} />
        <div class="row">
          <${Button} icon=${RefreshCw} onClick=${check}>${t("online.check_updates")}<//>
          <span class="small muted">
            ${lastCheckedAt && t("versions.checked", { time: format.dateTime(lastCheckedAt * 1000) })}
          </span>
        </div>
      </div>
    `;
  };
  return html`<${Loaded} query=${query}>${content}<//>`;
}
