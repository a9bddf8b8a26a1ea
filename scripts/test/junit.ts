export interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

/** Counts the tests of a JUnit report. Deno also reports each `describe`, which counts only if it failed by itself. */
export function tally(xml: string): Tally {
  const cases = [...xml.matchAll(/<testcase\b((?:[^>"]|"[^"]*")*?)(?:\/>|>(.*?)<\/testcase>)/gs)].map((
    [, attributes, body = ""],
  ) => ({
    name: /\sname="([^"]*)"/.exec(attributes!)?.[1] ?? "",
    outcome: /<(failure|error)\b/.test(body)
      ? "failed" as const
      : /<skipped\b/.test(body)
      ? "skipped" as const
      : "passed" as const,
  }));
  const counts: Tally = { passed: 0, failed: 0, skipped: 0 };
  for (const { name, outcome } of cases) {
    const children = cases.filter((other) => other.name.startsWith(`${name} &gt; `));
    const failedAlone = outcome === "failed" && children.every((child) => child.outcome !== "failed");
    if (children.length === 0 || failedAlone) counts[outcome]++;
  }
  return counts;
}
