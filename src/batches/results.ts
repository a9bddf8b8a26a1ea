/** Tells finished items by their results, so that nothing else has to be recorded and deleting a result redoes it. */
import { unlessAbsent } from "../files/read.ts";
import { below, extensionOf, stemOf } from "../formats/paths.ts";
import { fold } from "../formats/text.ts";
import { entriesOf, PICTURE_EXTENSIONS, VIDEO_EXTENSIONS } from "./folder.ts";
import type { Prober } from "./probes/prober.ts";

const RESULT_EXTENSIONS = [...PICTURE_EXTENSIONS, ...VIDEO_EXTENSIONS, ".mkv"];
/** What ComfyUI's save nodes, and VideoHelperSuite's, add to a file name prefix. */
const COUNTER = /_\d{5,}(_|-audio)?$/;

export class Results {
  private constructor(private readonly prober: Prober, private readonly byStem: Map<string, string[]>) {}

  /** The folder need not exist yet. */
  static async open(prober: Prober, folder: string, stems: string[]): Promise<Results> {
    const byStem = new Map(stems.map((stem): [string, string[]] => [fold(stem), []]));
    for (const { name, isFolder } of await unlessAbsent(entriesOf(folder)) ?? []) {
      if (isFolder || !RESULT_EXTENSIONS.includes(extensionOf(name))) continue;
      const stem = fold(stemOf(name));
      (byStem.get(stem) ?? byStem.get(stem.replace(COUNTER, "")))?.push(below(folder, name));
    }
    return new Results(prober, byStem);
  }

  /** True if there is a video that was written to its end, or a picture for every frame. */
  async has(stem: string, frames: number): Promise<boolean> {
    let pictures = 0;
    for (const path of this.byStem.get(fold(stem)) ?? []) {
      const media = await this.prober.probe(path, path).catch(() => undefined);
      if (media && (media.frameCount > 1 ? !media.isUnfinished : ++pictures >= frames)) return true;
    }
    return false;
  }
}
