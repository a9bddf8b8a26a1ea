/** The sidebar's filters, each value with the number of models that choosing it would give. */
import { html } from "htm/preact";
import { Ban, Square, SquareCheck } from "lucide-preact";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { IconButton } from "../components/button.ts";
import { TextInput } from "../components/fields.ts";
import type { FacetFilter, FacetValue } from "../shell/extension.ts";
import { useStore } from "../shell/store.ts";
import { applyFilter, filtersExcept, toggled } from "./list_query.ts";
import { Section, SideRow, type SideRowProps, useCounts, useFilterCounts } from "./sidebar_parts.ts";

export const NO_TAGS = "__no_tags__";
export const LICENSE_FILTERS = [
  { added: "credit_required=false", label: "license.no_credit" },
  { added: "allow_selling_generated_content=true", label: "license.sell_images" },
];

const FIRST_VALUES = 7;
const MOST_TAGS = 100;

function Values({ values, row }: { values: FacetValue[]; row(value: FacetValue): VNode }): VNode {
  const { t } = useStore();
  const [all, setAll] = useState(false);
  const label = t(all ? "common.show_less" : "common.show_more");
  const toggle = { type: "button", class: "side-more", onClick: () => setAll(!all) };
  return html`
    ${(all ? values : values.slice(0, FIRST_VALUES)).map(row)}
    ${values.length > FIRST_VALUES && html`<button ...${toggle}>${label}</button>`}
  `;
}

function ticked(active: boolean): Pick<SideRowProps, "active" | "icon"> {
  return { active, icon: active ? SquareCheck : Square };
}

/** A chosen value stays in the list when nothing has it, so that it can be taken off. */
function withChosen(values: FacetValue[], chosen: string[]): FacetValue[] {
  const absent = chosen.filter((one) => !values.some(({ value }) => value.toLowerCase() === one.toLowerCase()));
  return [...absent.map((value) => ({ value, count: 0 })), ...values];
}

export function FacetSection({ facet, minor }: { facet: FacetFilter; minor?: boolean }): VNode | false {
  const { param, label, route, query, values } = facet;
  const store = useStore();
  const { data } = useCounts<never>(route, { ...filtersExcept(store, param), ...query });
  const chosen = store.route.params.getAll(param);
  const all = withChosen(data ? values(data, store) : [], chosen);
  const row = ({ value, count, label = value }: FacetValue): VNode => {
    const state = {
      ...ticked(chosen.includes(value)),
      onClick: () => applyFilter(store, toggled(store, param, value)),
    };
    return html`<${SideRow} key=${value} label=${label} count=${count} ...${state} />`;
  };
  return (all.length > 1 || chosen.length > 0) && html`
    <${Section} title=${store.t(label)} folded=${minor && chosen.length === 0}>
      <${Values} values=${all} row=${row} />
      <//>
  `;
}

export function TagSection(): VNode | false {
  const store = useStore(), { t, route: { params } } = store;
  const [text, setText] = useState("");
  const included = params.getAll("tag_include"), excluded = params.getAll("tag_exclude");
  const filters = filtersExcept(store, ...params.get("tag_logic") === "all" ? [] : ["tag_include"]);
  const { data } = useCounts<{ tags: { tag: string; count: number }[] }>("search-tags", {
    ...filters,
    q: text,
    limit: MOST_TAGS,
  });
  const found = data?.tags.map(({ tag, count }) => ({ value: tag, count })) ?? [];
  const all = text ? found : withChosen(found, [...included, ...excluded].filter((tag) => tag !== NO_TAGS));

  const choose = (tag: string, param: string, other: string): void =>
    applyFilter(store, { ...toggled(store, param, tag), [other]: params.getAll(other).filter((one) => one !== tag) });
  const row = ({ value, count, label = value }: Partial<FacetValue> & { value: string }): VNode => {
    const include = (): void => choose(value, "tag_include", "tag_exclude");
    const exclude = (): void => choose(value, "tag_exclude", "tag_include");
    const isOut = excluded.includes(value);
    const state = isOut
      ? { icon: Ban, class: "struck", onClick: exclude }
      : { ...ticked(included.includes(value)), count, onClick: include };
    const ban = { icon: Ban, label: t("filter.exclude", { tag: label }), "aria-pressed": isOut, onClick: exclude };
    return html`
      <${SideRow} key=${value} label=${label} ...${state}>
        <${IconButton} ...${ban} />
        <//>
    `;
  };
  const finder = { "aria-label": t("filter.find_tag"), placeholder: t("filter.find_tag"), onValue: setText };
  return (all.length > 0 || text !== "" || Boolean(data && params.has("tag_include"))) && html`
    <${Section} title=${t("model.tags")}>
      ${(all.length > FIRST_VALUES || text) && html`<${TextInput} class="side-find" value=${text} ...${finder} />`}
      <${Values} values=${text ? all : [...all, { value: NO_TAGS, label: t("filter.no_tags") }]} row=${row} />
    <//>
  `;
}

function LicenseRows(): VNode[] {
  const store = useStore(), counts = useFilterCounts(LICENSE_FILTERS.map(({ added }) => added));
  const row = ({ added, label }: typeof LICENSE_FILTERS[number]): VNode => {
    const [param = "", value] = added.split("="), active = store.route.params.get(param) === value;
    const onClick = (): void => applyFilter(store, { [param]: active ? undefined : value });
    return html`<${SideRow} label=${store.t(label)} count=${counts[added]} onClick=${onClick} ...${ticked(active)} />`;
  };
  return LICENSE_FILTERS.map(row);
}

export function LicenseSection(): VNode {
  const { t, route } = useStore();
  const isUsed = LICENSE_FILTERS.some(({ added }) => route.params.has(added.split("=")[0]!));
  return html`
    <${Section} title=${t("license.title")} folded=${!isUsed}>
      <${LicenseRows} />
      <//>
  `;
}
