/** The little that the toolkit's scripts need from ComfyUI's page. */
import { app } from "../../../scripts/app.js";
import { isOwnNode } from "../own_node.js";

/**
 * Calls `extend` with each new node of this type, unless an original pack has kept the type.
 * @param {string} id
 * @param {(node: object) => void} extend
 * @returns {void}
 */
export function extendNode(id, extend) {
  app.registerExtension({
    name: `lora-manager.toolkit.${id}`,
    nodeCreated(node) {
      if (node.comfyClass === id && isOwnNode(node.constructor.nodeData)) extend(node);
    },
  });
}

/**
 * Adds to a callback that ComfyUI or another pack may already have set.
 * @param {object} target
 * @param {string} name
 * @param {Function} listener
 * @returns {void}
 */
export function after(target, name, listener) {
  const earlier = target[name];
  target[name] = function (...args) {
    const result = earlier?.apply(this, args);
    listener(...args);
    return result;
  };
}

/**
 * @param {object} node
 * @param {string} name
 * @returns {object | undefined}
 */
export function widgetOf(node, name) {
  return node.widgets?.find((widget) => widget.name === name);
}

/**
 * Widget values are saved by position, so a workflow from before a widget was inserted needs its value put in.
 * @param {object} node
 * @param {{ position: number, value: unknown, isMissing: (saved: unknown[]) => boolean }} inserted
 * @returns {void}
 */
export function fillInsertedWidget(node, { position, value, isMissing }) {
  const configure = node.configure;
  node.configure = function (info) {
    const saved = info.widgets_values;
    const isOld = Array.isArray(saved) && isMissing(saved);
    return configure.call(this, isOld ? { ...info, widgets_values: saved.toSpliced(position, 0, value) } : info);
  };
}

/**
 * Older front ends keep a hidden widget's room unless it reports a height that cancels the gap after it.
 * @param {object} widget
 * @param {boolean} isHidden
 * @returns {void}
 */
export function setHidden(widget, isHidden) {
  widget.hidden = isHidden;
  widget.computeSize = isHidden ? () => [0, -4] : undefined;
}

/**
 * @param {object} node
 * @returns {void}
 */
export function fitHeight(node) {
  const [width, height] = node.computeSize();
  node.setSize([Math.max(width, node.size[0]), height]);
  node.setDirtyCanvas(true, true);
}

/**
 * @param {object} node
 * @param {"success" | "warn" | "error"} severity
 * @param {string} detail
 * @returns {void}
 */
export function tell(node, severity, detail) {
  app.extensionManager.toast.add({
    severity,
    summary: node.title,
    detail,
    life: severity === "success" ? 3000 : 10000,
  });
}

/**
 * Adds a button whose failure is shown to the user.
 * @param {object} node
 * @param {string} label
 * @param {() => void | Promise<void>} action
 * @returns {void}
 */
export function addButton(node, label, action) {
  node.addWidget("button", label, null, async () => {
    try {
      await action();
    } catch (error) {
      tell(node, "error", error.message);
    }
  }, { serialize: false });
}
