import { MIB } from "../formats/limits.ts";

const SLACK = 4 * MIB;
/** Trimming takes this share of a thread's time at most, unless memory grows by the largest slack. */
const SHARE_OF_TIME = 0.06;
const LARGEST_SLACK = 40 * MIB;

function heapBytes(): number {
  const { heapTotal, external } = Deno.memoryUsage();
  return heapTotal + external;
}

/**
 * V8 lets the young generation of each thread grow to 64 MB and keeps it, and the flag that limits it cannot be set
 * from inside a program. A full collection gives it back, and takes milliseconds on a heap as small as ours.
 * The function tells whether it collected.
 */
export function heapTrimmer(): () => boolean {
  let collect: (() => void) | undefined;
  let floor = heapBytes(), restsUntil = 0;
  return () => {
    const started = performance.now();
    if (heapBytes() < floor + (started < restsUntil ? LARGEST_SLACK : SLACK)) return false;
    if (!collect) {
      process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
      collect = process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc ?? (() => {})") as () => void;
    }
    collect();
    floor = heapBytes();
    restsUntil = started + (performance.now() - started) / SHARE_OF_TIME;
    return true;
  };
}

const M_ARENA_MAX = -8;

/**
 * glibc gives each thread an arena, and keeps what is freed in it after the thread has ended.
 * Undefined on systems with another allocator.
 */
export function allocatorTrimmer(): (() => void) | undefined {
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
    if (rss < floor + SLACK) return;
    symbols.malloc_trim?.(0n);
    floor = Deno.memoryUsage().rss;
  };
}
