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
