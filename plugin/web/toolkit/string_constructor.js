import { extendNode, fillInsertedWidget } from "./host.js";

extendNode("StringConstructorFormatter", (node) => {
  // Before safe_format existed, formatting was strict.
  fillInsertedWidget(node, {
    position: 2,
    value: false,
    isMissing: (saved) => typeof saved[2] === "boolean" && typeof saved[3] !== "boolean",
  });
});
