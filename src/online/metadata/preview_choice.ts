import type { SettingValues } from "../../config/settings_schema.ts";
import type { RemoteImage } from "../../sources/civitai_records.ts";

export const PREVIEW_WIDTH = 450;

const LEVELS = { PG13: 2, R: 4, X: 8, XXX: 16 } as const;

/** In the creator's order, but those that would be blurred or hidden come last. */
export function previewCandidates(images: readonly RemoteImage[], values: Readonly<SettingValues>): RemoteImage[] {
  const blurredFrom = values.blur_mature_content ? LEVELS[values.mature_blur_level] : Infinity;
  const limit = Math.min(blurredFrom, values.show_only_sfw ? LEVELS.R : Infinity);
  const rank = ({ nsfwLevel = 0 }: RemoteImage): number => nsfwLevel < limit ? 0 : nsfwLevel;
  return images.filter(({ url }) => url).sort((a, b) => rank(a) - rank(b));
}
