/** ComfyUI serves these scripts under the name of the plugin's folder, and marks its nodes with the same name. */
const FOLDER = decodeURIComponent(new URL(import.meta.url).pathname.split("/").at(-2));

/**
 * False for an id that an installed original pack has kept: its own scripts look after that node.
 * @param {{ python_module?: string } | undefined} nodeData
 * @returns {boolean}
 */
export function isOwnNode(nodeData) {
  return nodeData?.python_module === `custom_nodes.${FOLDER}`;
}
