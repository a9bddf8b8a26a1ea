import { html } from "htm/preact";
import type { VNode } from "preact";
import { ParameterPanel, parametersOf } from "../models/view/parameters.ts";

/** A recipe's `gen_params`, shown like those of an example. The seed comes apart, as text. */
export function GenerationSettings(
  { values, seed }: { values: Record<string, unknown>; seed: string | null },
): VNode | undefined {
  const parameters = parametersOf({
    ...values,
    seed,
    negativePrompt: values.negative_prompt,
    cfgScale: values.cfg_scale,
    Size: values.size,
    clipSkip: values.clip_skip,
    denoise: values.denoising_strength,
  });
  return parameters && html`<${ParameterPanel} parameters=${parameters} />`;
}
