import { AppError } from "../../src/formats/errors.ts";
import { nestedLists } from "../../src/formats/prompts/wildcards.ts";
import { parseYaml } from "../../src/formats/yaml.ts";
import { describe, expect, fc, it } from "../support/testing.ts";

const listsOf = (text) => Object.fromEntries(nestedLists(parseYaml(text, "a.yaml", "text")));

describe("YAML", () => {
  it("keeps a list whose neighbours are prompts that YAML takes for something else", () => {
    const odd = ["{x|y}", "{{best}}", "[x, y]: z", "!!set {x}", "!list [x]"].map((line) => `  - ${line}\n`).join("");
    expect(listsOf(`a:\n${odd}  - !red hair\n  - no\n  - b\x1bc\n`)).toEqual({ a: ["hair", "no", "bc"] });
  });

  it("follows aliases and merges, and takes the last of two equal keys", () => {
    expect(listsOf("a: &x {k: [q]}\nb:\n  <<: *x\nc: 1\nc: 2")).toEqual({ "a/k": ["q"], "b/k": ["q"], c: ["2"] });
    expect(parseYaml("a: true\nb: ~", "a.yaml", "typed")).toEqual({ a: true, b: null });
  });

  it("finds nothing in a file of comments", () => {
    expect([listsOf(""), listsOf("# later\n")]).toEqual([{}, {}]);
  });

  it("refuses aliases without end, and a second document", () => {
    const doubling = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} {x: *a${n}, y: *a${n}}`).join("\n");
    for (const text of [`a0: &a0 x\n${doubling}`, "a: &x\n  b: *x"]) {
      expect(() => listsOf(text)).toThrow("a.yaml holds more than the limit");
    }
    expect(() => listsOf("a: b\n---\nc: d")).toThrow("several YAML documents");
  });

  it("gives lists or names the file, whatever the text", () => {
    const piece = fc.constantFrom(..."-:{}[],!&*|>#'\"%?\t\n\r", "\n  ", "- ", ": ", "a", "<<", "\0", "\ud800");
    fc.assert(fc.property(fc.array(piece, { maxLength: 30, size: "max" }), (pieces) => {
      try {
        expect(listsOf(pieces.join(""))).toBeTypeOf("object");
      } catch (error) {
        expect(error).toBeInstanceOf(AppError);
        expect(error.message).toMatch(/^a\.yaml/);
      }
    }));
  });
});
