import { html } from "htm/preact";
import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { IconButton } from "../components/button.ts";
import { type Queried, useQuery } from "../shell/queries.ts";
import { useStore } from "../shell/store.ts";

const PAGE_SIZE = 50;

interface Paged {
  page: number;
  total_pages: number;
}

/** The page of a list that the address names. When that page is no more, the address goes to the last one. */
export function usePage<Reply extends Paged>(path: string): Queried<Reply> {
  const { route } = useStore();
  const page = Math.max(parseInt(route.params.get("page") ?? "") || 1, 1);
  const query = useQuery<Reply>(path, { page, page_size: PAGE_SIZE }, {
    preload: true,
    refreshOn: ["history_changed"],
  });
  const last = Math.max(query.data?.total_pages ?? page, 1);
  useEffect(() => page > last ? route.update({ page: last }, { replace: true }) : undefined, [page, last]);
  return query;
}

export function Pager({ page, total_pages }: Paged): VNode | null {
  const { t, route } = useStore();
  if (total_pages < 2) return null;
  const step = (to: number, icon: typeof ChevronLeft, label: string): VNode => {
    const state = { disabled: to < 1 || to > total_pages, onClick: () => route.update({ page: to }) };
    return html`<${IconButton} class="flip" ...${{ icon, label, ...state }} />`;
  };
  return html`
    <div class="row page-steps">
      ${step(page - 1, ChevronLeft, t("list.newer"))}
      <span class="muted small">${t("list.page", { page, pages: total_pages })}</span>
      ${step(page + 1, ChevronRight, t("list.older"))}
    </div>
  `;
}
