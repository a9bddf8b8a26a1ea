import { html } from "htm/preact";
import { SearchX } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BatchReport } from "../../src/batches/report.ts";
import { fold } from "../../src/formats/text.ts";
import { Button, classes } from "../components/button.ts";
import { SearchInput } from "../components/fields.ts";
import { EmptyState } from "../components/states.ts";
import { useStore } from "../shell/store.ts";
import { Item, type State, STATE_TONES, stateOf } from "./item.ts";
import { Legend } from "./timeline.ts";

const AT_A_TIME = 100;

export function Items({ report: { items, problems } }: { report: BatchReport }): VNode {
  const { t, route, format } = useStore();
  const [limit, setLimit] = useState(AT_A_TIME);
  const [state, search] = [route.params.get("state") ?? undefined, route.params.get("search") ?? ""];
  const matches = [...items.entries()].filter(([, item]) =>
    (!state || stateOf(item) === state) && fold(`${item.stem}\n${item.positive}`).includes(fold(search.trim()))
  );
  const chip = (value?: State): VNode | false => {
    const count = items.filter((item) => !value || stateOf(item) === value).length;
    return (count > 0 || value === state) && html`
      <a class=${classes("chip", value === state && "active")} aria-current=${value === state}
        href=${route.with({ state: value })}>
        ${t(`batches.state.${value ?? "all"}`)}<span>${format.number(count)}</span>
      </a>
    `;
  };
  const onValue = (text: string): void => route.update({ search: text || undefined }, { replace: true });
  return html`
    <div class="row batch-filters">
      <${SearchInput} label=${t("batches.search")} value=${search} onValue=${onValue} />
      ${[undefined, ...Object.keys(STATE_TONES) as State[]].map(chip)}
      <${Legend} />
    </div>
    <div class="stack">
      ${matches.slice(0, limit).map(([index, item]) =>
        html`<${Item} key=${item.stem} item=${item} index=${index} shared=${problems} />`
      )}
    </div>
    ${matches.length > limit &&
      html`<${Button} onClick=${() => setLimit(limit + AT_A_TIME)}>${t("common.show_more")}<//>`}
    ${matches.length === 0 && html`
      <${EmptyState} icon=${SearchX} title=${t("batches.no_match")}>
        <${Button} href=${route.with({ state: undefined, search: undefined })}>${t("batches.show_all")}<//>
      <//>
    `}
  `;
}
