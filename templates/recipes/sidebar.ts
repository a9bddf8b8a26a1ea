import { html } from "htm/preact";
import { Ban, BookImage, Copy, Folder, Square, SquareCheck, Star } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RecipeStatus } from "../../src/http/routes/recipes/facets.ts";
import { IconButton } from "../components/button.ts";
import { TextInput } from "../components/fields.ts";
import { Section, SideRow } from "../models/sidebar_parts.ts";
import { useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";
import { RECIPES_CHANGED, recipesAddress } from "./addresses.ts";
import { activeFilters, toggleFilter, withoutFilters } from "./filters.ts";

const MOST_TAGS = 15;
const LIVE = { refreshOn: RECIPES_CHANGED };

/** Every folder with those above it, each counting what lies below it, in the order of a tree. */
function folderCounts(folders: RecipeStatus["folders"]): [string, number][] {
  const counts = new Map<string, number>();
  for (const { folder, count } of folders.filter(({ folder }) => folder)) {
    const names = folder.split("/");
    for (const path of names.map((_, depth) => names.slice(0, depth + 1).join("/"))) {
      counts.set(path, (counts.get(path) ?? 0) + count);
    }
  }
  const key = (path: string): string => path.toLowerCase().replaceAll("/", "\0");
  return [...counts].sort(([a], [b]) => key(a) < key(b) ? -1 : 1);
}

export function RecipeSidebar({ status, close }: { status?: RecipeStatus; close(): void }): VNode {
  const { t, route } = useStore(), { params } = route;
  const [text, setText] = useState("");
  const { tags = [] } =
    useQuery<{ tags: { tag: string; count: number }[] }>("recipes/search-tags", { q: text, limit: MOST_TAGS }, LIVE)
      .data ?? {};
  const { base_models = [] } =
    useQuery<{ base_models: { name: string; count: number }[] }>("recipes/base-models", { limit: 0 }, LIVE).data ?? {};
  const folders = folderCounts(status?.folders ?? []);

  const choice = (name: string, value: string): object => {
    const active = params.has(name, value);
    return {
      label: value,
      active,
      icon: active ? SquareCheck : Square,
      onClick: () => toggleFilter(route, name, value),
    };
  };
  const folderRow = ([folder, count]: [string, number]): VNode =>
    html`
      <div key=${folder} style=${`padding-inline-start:${(folder.split("/").length - 1) * 14}px`}>
        <${SideRow} label=${folder.split("/").at(-1)} icon=${Folder} count=${count} active=${params.has(
          "folder",
          folder,
        )}
          href=${route.with({ folder, shelf: undefined })} />
      </div>
    `;
  const tagRow = ({ tag, count }: typeof tags[number]): VNode =>
    html`
      <${SideRow} key=${tag} count=${count} class=${params.has("tag_exclude", tag) ? "struck" : undefined} ...${choice(
        "tag_include",
        tag,
      )}>
        <${IconButton} icon=${Ban} label=${t("filter.exclude", { tag })} aria-pressed=${params.has("tag_exclude", tag)}
          onClick=${() => toggleFilter(route, "tag_exclude", tag)} />
        <//>
    `;
  return html`
    <div class="drawer-backdrop" onClick=${close}></div>
    <aside class="sidebar scroll" aria-label=${t("sidebar.label")}
      onClick=${(event: Event) => (event.target as Element).closest("a") && close()}>
      <div class="side-section">
        <${SideRow} label=${t("recipes.all")} icon=${BookImage} count=${status?.total} href=${withoutFilters(route)}
          active=${activeFilters(route).length === 0 && !params.has("shelf")} />
        <${SideRow} ...${choice("favorite", "true")} label=${t("filter.favorites")} icon=${Star} />
        <${SideRow} label=${t("shelf.duplicates")} icon=${Copy} href=${recipesAddress({ shelf: "duplicates" })}
          active=${params.has("shelf")} />
      </div>
      ${folders.length > 0 && html`<${Section} title=${t("folder.title")}>${folders.map(folderRow)}<//>`}
      ${base_models.length > 0 && html`
        <${Section} title=${t("model.base_model")}>
          ${base_models.map(({ name, count }) =>
            html`<${SideRow} key=${name} count=${count} ...${choice("base_model", name)} />`
          )}
        <//>
      `}
      ${(tags.length > 0 || text) && html`
        <${Section} title=${t("model.tags")}>
          ${(text || tags.length === MOST_TAGS) && html`
            <${TextInput} class="side-find" aria-label=${t("filter.find_tag")} placeholder=${t("filter.find_tag")}
              value=${text} onValue=${setText} />
          `}
          ${tags.map(tagRow)}
          ${!text && html`<${SideRow} ...${choice("tag_include", "__no_tags__")} label=${t("filter.no_tags")} />`}
        <//>
      `}
    </aside>
  `;
}
