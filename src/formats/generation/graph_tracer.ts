/** Follows values back through a graph. Each walk visits a node once, so cycles and diamonds cost nothing. */
import { isJsonObject } from "../json.ts";
import type { Graph, GraphNode, Link } from "../workflows/graph.ts";

export type Side = "positive" | "negative";

const MAX_DEPTH = 200;
const SWITCH_INPUTS = ["switch", "boolean", "condition", "cond"];
const PLAIN_VALUE = /^(value|int|float|number|string|text|seed|boolean|source|input|any(_\d+)?|widget_0|)$/i;
const TEXT_INPUT = /text|prompt|string|^(value|source|t5xxl|clip_[lg]|input\d*|any_\d+|on_(true|false)|widget_\d+)$/i;
const CONDITIONING_INPUT = /cond|pipe|context|ctx|tuple|guider|^$/i;
const NOT_TEXT = /system|delimiter|separator|trigger|file|path|mode|style|format|normaliz/i;
const SIDE_INPUT = { positive: /positive|^pos(_|$)|_pos$|^cond1$/i, negative: /negative|^neg(_|$)|_neg$/i };

export class Tracer {
  constructor(private readonly graph: Graph) {}

  /** A node's links. Of the two sides of a switch, only the one in use. */
  #links(node: GraphNode, seen = new Set<GraphNode>()): [string, Link][] {
    const links = [...node.links];
    if (!node.links.has("on_true") && !node.links.has("on_false")) return links;
    const state = SWITCH_INPUTS.map((name) => this.value(node, name, seen)).find((value) => value !== undefined);
    return links.filter(([name]) => name === (state ? "on_true" : "on_false"));
  }

  /** The node and all that lead to it through inputs of these names, nearest first. */
  before(start: GraphNode, input = /(?:)/): GraphNode[] {
    const found = new Set([start]);
    for (const node of found) {
      for (const [name, link] of this.#links(node)) {
        const source = this.graph.get(link.node);
        if (source && (input.test(name) || /^on_(true|false)$|^$/.test(name))) found.add(source);
      }
    }
    return [...found];
  }

  /** The plain value of an input, from the node itself or from whichever node supplies it. */
  value(node: GraphNode, name: string, seen = new Set<GraphNode>()): unknown {
    const link = node.links.get(name);
    if (!link) {
      const value = node.values.get(name);
      return Array.isArray(value) || isJsonObject(value) ? undefined : value ?? undefined;
    }
    const source = this.graph.get(link.node);
    if (!source || seen.has(source) || seen.size > MAX_DEPTH) return undefined;
    seen.add(source);
    const links = this.#links(source, seen).map(([input]) => input);
    const inputs = [...links, ...source.values.keys()];
    const state = SWITCH_INPUTS.map((input) => source.values.get(input)).find((value) => value !== undefined);
    const side = links.find((input) => input.startsWith("on_")) ?? (state ? "on_true" : "on_false");
    const input = [name, side].find((wanted) => inputs.includes(wanted)) ??
      inputs.find((other) => PLAIN_VALUE.test(other)) ?? (inputs.length === 1 ? inputs[0] : undefined);
    return input === undefined ? undefined : this.value(source, input, seen);
  }

  /** The text behind one side of a sampler. `nodes` are the sampler and those that hold its settings. */
  prompt(nodes: GraphNode[], side: Side): string | undefined {
    for (const node of nodes) {
      const names = [...node.links.keys(), ...node.values.keys()];
      const own = names.filter((name) => SIDE_INPUT[side].test(name));
      const shared = names.filter((name) => name === "text_embeds" || (name === "conditioning" && side === "positive"));
      const text = this.#joined(node, own.length > 0 ? own : shared, side, new Set(), 0);
      if (text !== undefined) return text.trim();
    }
  }

  /** The text that other nodes feed into this one. */
  textInto(node: GraphNode): string {
    const inputs = [...node.links.keys()].filter((name) => /text|prompt|syntax/i.test(name));
    return this.#joined(node, inputs, "positive", new Set(), 0) ?? "";
  }

  #joined(node: GraphNode, inputs: string[], side: Side, seen: Set<GraphNode>, depth: number): string | undefined {
    const parts = inputs.flatMap((name) => {
      const link = node.links.get(name);
      const text = link ? this.#text(link, side, seen, depth + 1) : node.values.get(name);
      return typeof text === "string" ? [text] : [];
    });
    const delimiter = node.values.get("delimiter") ?? node.values.get("separator");
    const glue = typeof delimiter === "string" ? delimiter.slice(0, 20) : ", ";
    return parts.length > 0 ? [...new Set(parts)].filter((part) => part.trim()).join(glue) : undefined;
  }

  #text(link: Link, side: Side, seen: Set<GraphNode>, depth: number): string | undefined {
    const node = this.graph.get(link.node);
    if (!node || seen.has(node) || depth > MAX_DEPTH) return undefined;
    seen.add(node);
    if (/zeroout/i.test(node.type) || /system prompt/i.test(node.title ?? "")) return "";
    const names = [...new Set([...node.values.keys(), ...this.#links(node).map(([name]) => name)])]
      .filter((name) => !NOT_TEXT.test(name)).sort();
    // A node that takes both sides hands each on, so only the side that is being followed counts.
    const sided = names.filter((name) => SIDE_INPUT[side].test(name));
    const other = SIDE_INPUT[side === "positive" ? "negative" : "positive"];
    const neutral = names.filter((name) =>
      !other.test(name) && (TEXT_INPUT.test(name) || (node.links.has(name) && CONDITIONING_INPUT.test(name)))
    );
    // Wildcard nodes keep the template and what it became.
    const inputs = names.includes("populated_text") ? ["populated_text"] : sided.length > 0 ? sided : neutral;
    return this.#joined(node, inputs, side, seen, depth);
  }
}
