/** The outputs of JSON Dynamic Loader follow the keys of its file. */
import { api } from "../../../scripts/api.js";
import { addButton, after, extendNode, fitHeight, setHidden, tell, widgetOf } from "./host.js";

const MAX_OUTPUTS = 32;

/**
 * Joined by commas, as the original pack saves them, unless a key would not survive that.
 * @param {string[]} keys
 * @returns {string}
 */
function encodeKeys(keys) {
  const joined = keys.join(",");
  const asJson = JSON.stringify(keys);
  return JSON.stringify(decodeKeys(joined)) === asJson ? joined : asJson;
}

/**
 * @param {string} saved
 * @returns {string[]}
 */
function decodeKeys(saved) {
  try {
    const keys = JSON.parse(saved);
    if (Array.isArray(keys)) return keys.map(String);
  } catch {
    // The usual form follows.
  }
  return saved.split(",").map((key) => key.trim()).filter(Boolean);
}

/**
 * Gives the node one output for each key. An output that already has a key's name keeps its links.
 * @param {object} node
 * @param {string[]} keys
 * @param {string[]} types
 * @returns {void}
 */
function setOutputs(node, keys, types) {
  for (let slot = node.outputs.length - 1; slot >= 0; slot--) {
    if (!keys.includes(node.outputs[slot].name)) node.removeOutput(slot);
  }
  for (const key of keys) if (node.findOutputSlot(key) < 0) node.addOutput(key, "*");
  node.outputs.sort((a, b) => keys.indexOf(a.name) - keys.indexOf(b.name));
  node.outputs.forEach((output, slot) => {
    output.type = types[slot] || "*";
    for (const id of output.links ?? []) {
      Object.assign(node.graph.links[id], { origin_slot: slot, type: output.type });
    }
  });
  widgetOf(node, "output_keys").value = encodeKeys(keys);
  widgetOf(node, "output_types").value = types.join(",");
  fitHeight(node);
}

/**
 * @param {object} node
 * @returns {Promise<void>}
 */
async function refreshOutputs(node) {
  const path = widgetOf(node, "json_path").value;
  if (!path.trim()) throw new Error("Type the path of a JSON file first.");
  const query = new URLSearchParams({ path, sequence_number: widgetOf(node, "sequence_number").value });
  const { keys, types, error } = await (await api.fetchApi(`/json_dynamic/get_keys?${query}`)).json();
  if (error) throw new Error(error === "file_not_found" ? `There is no file ${path}.` : error);

  // Where the file has more keys than fit, those that are in use come first.
  const wired = node.outputs.filter(({ links }) => links?.length).map(({ name }) => name);
  const kept = new Set([...new Set([...wired.filter((key) => keys.includes(key)), ...keys])].slice(0, MAX_OUTPUTS));
  if (kept.size < keys.length) tell(node, "warn", `The file has ${keys.length} keys, and only ${MAX_OUTPUTS} fit.`);
  setOutputs(node, keys.filter((key) => kept.has(key)), types.filter((_, index) => kept.has(keys[index])));
}

/**
 * Links are saved by position, so the outputs are named in place, and the file is not read.
 * @param {object} node
 * @param {{ outputs?: { name: string, type: string }[] }} saved
 * @returns {void}
 */
function restoreOutputs(node, { outputs = [] }) {
  const keysWidget = widgetOf(node, "output_keys");
  const typesWidget = widgetOf(node, "output_types");
  const named = outputs.filter(({ name }) => !/^output_\d+$/.test(name));
  keysWidget.value ||= encodeKeys(named.map(({ name }) => name));
  typesWidget.value ||= named.map(({ type }) => type).join(",");
  const keys = decodeKeys(keysWidget.value).slice(0, MAX_OUTPUTS);
  const types = typesWidget.value.split(",");
  while (node.outputs.length > keys.length) node.removeOutput(node.outputs.length - 1);
  keys.forEach((name, slot) => {
    const output = node.outputs[slot] ?? node.addOutput(name, "*");
    Object.assign(output, { name, localized_name: undefined, type: types[slot] || "*" });
  });
  fitHeight(node);
}

extendNode("JSONDynamicLoader", (node) => {
  for (const name of ["output_keys", "output_types"]) setHidden(widgetOf(node, name), true);
  addButton(node, "Refresh Outputs", () => refreshOutputs(node));

  let isRestored = false;
  after(node, "onConfigure", (saved) => {
    isRestored = true;
    restoreOutputs(node, saved);
  });
  // While a workflow loads, other nodes may look at any of the 32 outputs before this one is configured.
  queueMicrotask(() => isRestored || setOutputs(node, [], []));
});
