/** Whether combinations and grids cost in proportion to their output. */
import { inCheckout } from "../checkout.ts";
import { developmentPython } from "../test/python.ts";
import type { Figure } from "./harness.ts";

export default async function (): Promise<Figure[]> {
  const { success, stdout } = await new Deno.Command(await developmentPython(), {
    args: ["-m", "scripts.bench.toolkit"],
    cwd: inCheckout(),
    stderr: "inherit",
  }).output();
  if (!success) throw new Error("The toolkit's benchmark failed.");
  return JSON.parse(new TextDecoder().decode(stdout)) as Figure[];
}
