import { posix } from "node:path";
import { filesBelow, inCheckout } from "../scripts/checkout.ts";
import { describe, expect, it } from "./support/testing.ts";

/** A folder of `src/` may import from its own layer and those after it. Whatever is not named is a feature. */
const LAYERS = [["cli", "http"], ["app.ts"], ["*"], ["foundation.ts"], [
  "sources",
  "files",
  "jobs",
  "workers",
  "db",
  "config",
], ["formats"]];

function layerOf(file: string): number {
  const named = LAYERS.findIndex((names) => names.includes(file.split("/")[1]!));
  return !file.startsWith("src/") ? 0 : named >= 0 ? named : LAYERS.findIndex(([name]) => name === "*");
}

const sources = new Map<string, string>();
for (const folder of ["src", "templates"]) {
  for (const file of await filesBelow(inCheckout(folder))) {
    if (file.endsWith(".ts")) sources.set(`${folder}/${file}`, await Deno.readTextFile(inCheckout(folder, file)));
  }
}

function specifiers(file: string): string[] {
  return [...sources.get(file)!.matchAll(/(?:\bfrom |^import |\bimport\()"([^"]+)"/gm)].map(([, specifier]) =>
    specifier!
  );
}

function imports(file: string): string[] {
  return specifiers(file).filter((name) => name.startsWith(".")).map((name) => posix.join(posix.dirname(file), name))
    .filter((name) => sources.has(name));
}

const filesWhere = (test: (file: string) => boolean) => [...sources.keys()].filter(test);

describe("the architecture", () => {
  it("has imports that point one way", () => {
    const edges = [...sources.keys()].flatMap((file) => imports(file).map((target) => [file, target] as const));
    expect(edges.length).toBeGreaterThan(100);
    expect(edges.filter(([file, target]) => layerOf(target) < layerOf(file))).toEqual([]);
  });

  it("has no import cycle", () => {
    const done = new Set<string>(), cycles: string[] = [];
    const visit = (file: string, path: string[]) => {
      if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
      else if (!done.has(file)) imports(file).forEach((target) => visit(target, [...path, file]));
      done.add(file);
    };
    for (const file of sources.keys()) visit(file, []);
    expect(cycles).toEqual([]);
  });

  it("keeps Hono inside http/", () => {
    const usesHono = (file: string) => specifiers(file).some((name) => /^@?hono\b/.test(name));
    expect(filesWhere((file) => usesHono(file) && !file.startsWith("src/http/"))).toEqual([]);
  });

  it("keeps formats/ free of the file system and the network", () => {
    const isImpure = (file: string) => /\bDeno\.\w+\(|\bfetch\(|"node:fs/.test(sources.get(file)!);
    expect(filesWhere((file) => file.startsWith("src/formats/") && isImpure(file))).toEqual([]);
  });

  it("has no `using` in what a browser loads, whose minifier may drop it", () => {
    const disposes = (file: string) => /^\s*(await )?using \w+ =/m.test(sources.get(file)!);
    expect(filesWhere((file) => /^(templates|src\/formats)\//.test(file) && disposes(file))).toEqual([]);
  });

  it("gives way to requests with `pacer`, because `setImmediate` keeps them waiting", () => {
    expect(filesWhere((file) => /\bsetImmediate[ (]/.test(sources.get(file)!))).toEqual([]);
  });

  it("has no module-level variables", () => {
    expect(filesWhere((file) => /^(export )?(let|var) /m.test(sources.get(file)!))).toEqual([]);
  });
});
