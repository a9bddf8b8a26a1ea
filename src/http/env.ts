import type { Caller } from "./guards/caller.ts";

export interface HttpEnv {
  Bindings: { peer: string };
  Variables: { caller: Caller };
}
