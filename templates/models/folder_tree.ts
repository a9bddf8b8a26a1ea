import { html } from "htm/preact";
import { ChevronRight, Folder, FolderOpen, FolderPlus } from "lucide-preact";
import type { ComponentChildren, VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { classes } from "../components/button.ts";
import { moveToFolder, moveToNewFolder } from "../organize/move.ts";
import { toParams } from "../shell/api.ts";
import type { ActionTarget } from "../shell/extension.ts";
import { useExtensions } from "../shell/extensions.ts";
import { useStore } from "../shell/store.ts";
import { useBrowser } from "./browser.ts";
import { applyFilter, CLOSE_MODEL, filtersExcept } from "./list_query.ts";
import { Section, SideRow, useCounts } from "./sidebar_parts.ts";

/** Some libraries give every model a folder of its own. */
const FOLDERS_AT_ONCE = 200;

interface FolderNode {
  name: string;
  path: string;
  /** With the folders below it. */
  count: number;
  children: Map<string, FolderNode>;
}

function buildTree(folders: { value: string; count: number }[]): FolderNode {
  const top: FolderNode = { name: "", path: "", count: 0, children: new Map() };
  for (const { value, count } of folders) {
    let node = top;
    for (const name of value.split("/").filter(Boolean)) {
      const path = node.path ? `${node.path}/${name}` : name;
      if (!node.children.has(name)) node.children.set(name, { name, path, count: 0, children: new Map() });
      node = node.children.get(name)!;
      node.count += count;
    }
  }
  return top;
}

interface DropTargetProps {
  onDrop(target: ActionTarget): unknown;
  class?: string;
  children: ComponentChildren;
}

/** Takes the cards that are dragged onto it. */
export function DropTarget({ onDrop, class: extra, children, ...rest }: DropTargetProps): VNode {
  const { attempt } = useStore(), { dragged, clearSelection } = useBrowser();
  const [isOver, setOver] = useState(false);
  const over = (event: DragEvent): void => {
    if (!dragged.peek()) return;
    event.preventDefault();
    setOver(true);
  };
  const drop = (event: DragEvent): void => {
    const target = dragged.peek();
    if (!target) return;
    event.preventDefault();
    setOver(false);
    dragged.value = undefined;
    clearSelection();
    void attempt(() => onDrop(target));
  };
  const dragging = { onDragEnter: over, onDragOver: over, onDragLeave: () => setOver(false), onDrop: drop };
  const look = classes("drop-target", isOver && "over-drop", extra);
  return html`<div class=${look} ...${dragging} ...${rest}>${children}</div>`;
}

function Branch({ node, depth }: { node: FolderNode; depth: number }): VNode {
  const store = useStore(), { kind } = useBrowser();
  const { t, route, layers } = store;
  const actions = useExtensions("folderActions");
  const current = route.params.get("folder");
  const [choice, setChoice] = useState<boolean>();
  const isOpen = node.children.size > 0 && (choice ?? `${current}/`.startsWith(`${node.path}/`));
  const target = { kind, folder: node.path };
  const isShallow = route.params.get("recursive") === "false";

  const openMenu = (event: MouseEvent): void =>
    layers.openMenu(event, [
      {
        label: t("folder.recursive"),
        checked: !isShallow,
        run: () => applyFilter(store, { folder: node.path, recursive: isShallow ? undefined : false }),
      },
      ...actions.filter(({ when }) => when?.(target, store) ?? true)
        .map(({ label, icon, run }) => ({ label: t(label), icon, run: () => run(target, store) })),
    ]);
  const href = route.with({ ...CLOSE_MODEL, shelf: undefined, folder: current === node.path ? undefined : node.path });
  const row = { label: node.name, count: node.count, icon: isOpen ? FolderOpen : Folder, href };
  const twisty = {
    "aria-expanded": isOpen,
    "aria-label": t("folder.expand", { name: node.name }),
    onClick: () => setChoice(!isOpen),
    onDragEnter: () => setChoice(true),
  };
  const moveHere = (models: ActionTarget): Promise<void> => moveToFolder(store, models, node.path);
  return html`
    <li>
      <${DropTarget} class="folder" style=${`--depth:${depth}`} onDrop=${moveHere} onContextMenu=${openMenu}>
        <${SideRow} ...${row} active=${current === node.path} />
        ${node.children.size > 0 && html`
          <button type="button" class="twisty" ...${twisty}><${ChevronRight} size=${13} class="flip" /></button>
        `}
      <//>
      ${isOpen && html`<${Branches} node=${node} depth=${depth + 1} />`}
    </li>
  `;
}

function Branches({ node, depth }: { node: FolderNode; depth: number }): VNode {
  const { t, boot } = useStore();
  const [shown, setShown] = useState(FOLDERS_AT_ONCE);
  const sorted = useMemo(() => {
    const { compare } = new Intl.Collator(boot.settings.language, { numeric: true });
    return [...node.children.values()].sort((a, b) => compare(a.name, b.name));
  }, [node]);
  const showMore = (): void => setShown(shown * 3);
  return html`
    <ul>
      ${sorted.slice(0, shown).map((child) => html`<${Branch} key=${child.name} node=${child} depth=${depth} />`)}
      ${sorted.length > shown && html`
        <li><button type="button" class="side-more" onClick=${showMore}>${t("common.show_more")}</button></li>
      `}
    </ul>
  `;
}

export function FolderTree(): VNode {
  const store = useStore(), { dragged } = useBrowser();
  type Reply = { folders: { value: string; count: number }[] };
  const all = useCounts<Reply>("folder-counts", {}).data;
  const filters = filtersExcept(store, "folder", "recursive");
  const matching = useCounts<Reply>(toParams(filters).size > 0 ? "folder-counts" : undefined, filters).data ?? all;
  // Folders without a match stay, as places to drag to.
  const tree = useMemo(
    () => buildTree([...all?.folders.map(({ value }) => ({ value, count: 0 })) ?? [], ...matching?.folders ?? []]),
    [all, matching],
  );
  const parent = store.route.params.get("folder") ?? "";
  return html`
    ${(tree.children.size > 0 || dragged.value) && html`
      <${Section} title=${store.t("folder.title")}>
        <${Branches} node=${tree} depth=${0} />
        ${dragged.value && html`
          <${DropTarget} class="new-folder" onDrop=${(models: ActionTarget) => moveToNewFolder(store, models, parent)}>
            <${FolderPlus} size=${15} />${store.t("folder.new")}
          <//>
        `}
      <//>
    `}
  `;
}
