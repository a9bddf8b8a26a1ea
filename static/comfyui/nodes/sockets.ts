/** Inputs that grow in number as they are used, and lists that narrow. */
import { widgetOf } from "../graph.ts";
import { chainCallback, type GraphNode } from "../host.ts";
import { latestOnly, type Session } from "../session.ts";

const OPTIONAL_SHAPE = 7;

/** Keeps one free input after the last that is wired. */
export function growInputs(session: Session, node: GraphNode, prefix: string, type: string, least: number): void {
  session.follow(node, () => {
    const numberOf = (name: string): number => Number(name.slice(prefix.length)) || 0;
    const family = node.inputs.filter(({ name }) => name.startsWith(prefix));
    const wanted = Math.max(least, ...family.filter(({ link }) => link !== null).map(({ name }) => numberOf(name) + 1));
    for (const input of family) {
      const isSpare = input.link === null && (numberOf(input.name) > wanted || numberOf(input.name) === 0);
      if (isSpare) node.removeInput(node.inputs.findIndex(({ name }) => name === input.name));
    }
    if (!family.some(({ name }) => name === prefix + wanted)) {
      node.addInput(prefix + wanted, type, { shape: OPTIONAL_SHAPE });
    }
  });
}

/** `base_model` narrows a loader's dropdown, and with it what "control after generate" steps through. */
export function narrowModels(session: Session, node: GraphNode, input: string, subType: string): void {
  const file = widgetOf(node, input)!, base = widgetOf(node, "base_model")!;
  // Older front ends give it the label of the control above it.
  Object.assign(widgetOf(node, "control_filter_list") ?? {}, { label: "control filter" });
  const latest = latestOnly();
  let whole = file.options.values, narrowed: unknown, isChosenAnew = false;
  session.follow(node, () => {
    // ComfyUI puts in a new list when it refreshes its nodes.
    if (JSON.stringify(file.options.values) !== JSON.stringify(narrowed)) whole = file.options.values;
    if (base.value === "Any") return file.options.values = whole;
    const asked = session.ask<{ items: { name: string; base_model: string }[] }>(
      `checkpoints/loader-pool?sub_type=${subType}`,
    );
    return latest(asked.catch(() => undefined), (reply) => {
      const names = reply?.items.filter(({ base_model }) => base_model === base.value).map(({ name }) => name) ?? [];
      if (names.length === 0) return;
      file.options.values = narrowed = names;
      if (isChosenAnew && !names.includes(String(file.value))) file.value = names[0];
      isChosenAnew = false;
      node.setDirtyCanvas(true, false);
    });
  });
  chainCallback(base, "callback", () => {
    isChosenAnew = true;
    session.refresh();
  });
}
