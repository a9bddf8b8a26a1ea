/** What trainers record in a safetensors header. */
import * as z from "zod";
import * as lenient from "./lenient.ts";
import type { SafetensorsHeader } from "./safetensors.ts";

const TagFrequency = z.record(z.string(), z.record(z.string(), z.number()));
const Datasets = z.array(z.object({ subsets: z.array(z.object({ class_tokens: lenient.text })) }));

export interface TrainedWords {
  /** Caption tags with their counts over all training folders, most frequent first. */
  frequencies: [string, number][];
  classTokens: string | null;
}

export function trainedWords(metadata: SafetensorsHeader["metadata"]): TrainedWords {
  const counts = new Map<string, number>();
  for (const folder of Object.values(lenient.jsonText(TagFrequency).parse(metadata["ss_tag_frequency"]) ?? {})) {
    for (const [tag, count] of Object.entries(folder)) counts.set(tag.trim(), (counts.get(tag.trim()) ?? 0) + count);
  }
  return {
    frequencies: [...counts].sort((a, b) => b[1] - a[1]),
    classTokens: lenient.jsonText(Datasets).parse(metadata["ss_datasets"])?.[0]?.subsets[0]?.class_tokens ?? null,
  };
}
