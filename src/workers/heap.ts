function heapBytes(): number {
  const { heapTotal, external } = Deno.memoryUsage();
  return heapTotal + external;
}

/**
 * V8 lets the young generation of each thread grow to 64 MB and keeps it, and the flag that limits it cannot be set
 * from inside a program. A full collection gives it back, and takes milliseconds on a heap as small as ours.
 */
export function heapTrimmer(slackBytes: number): () => void {
  let collect: (() => void) | undefined;
  let floor = heapBytes();
  return () => {
    if (heapBytes() < floor + slackBytes) return;
    if (!collect) {
      process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
      collect = process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc ?? (() => {})") as () => void;
    }
    collect();
    floor = heapBytes();
  };
}

const M_ARENA_MAX = -8;

/**
 * glibc gives each thread an arena, and keeps what is freed in it after the thread has ended.
 * Undefined on systems with another allocator.
 */
export function allocatorTrimmer(slackBytes: number): (() => void) | undefined {
  if (!Deno.build.target.endsWith("linux-gnu")) return undefined;
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return undefined;
  const { symbols } = Deno.dlopen("libc.so.6", {
    mallopt: { parameters: ["i32", "i32"], result: "i32", optional: true },
    malloc_trim: { parameters: ["usize"], result: "i32", optional: true },
  });
  symbols.mallopt?.(M_ARENA_MAX, 2);
  let floor = 0;
  return () => {
    const { rss } = Deno.memoryUsage();
    floor = Math.min(floor, rss);
    if (rss < floor + slackBytes) return;
    symbols.malloc_trim?.(0n);
    floor = Deno.memoryUsage().rss;
  };
}
