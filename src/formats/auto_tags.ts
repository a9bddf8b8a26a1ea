import { fold } from "./text.ts";

interface AutoTag {
  label: string;
  pattern: RegExp;
  wanOnly?: boolean;
}

function standingAlone(label: string): AutoTag {
  return { label, pattern: new RegExp(`(?<![a-z0-9])${label}(?![a-z0-9])`, "i") };
}

// In the order in which they are reported. "HighNoise" counts; "highlight" and "flow" do not.
const AUTO_TAGS: readonly AutoTag[] = [
  { label: "HIGH", pattern: /[Hh][Ii][Gg][Hh](?![a-z])/, wanOnly: true },
  standingAlone("I2V"),
  { label: "LOW", pattern: /(?<![Ff])[Ll][Oo][Ww](?![a-z])/, wanOnly: true },
  ...["Lightning", "T2V", "TI2V", "Turbo"].map(standingAlone),
];

export function autoTags(model: { stem: string; baseModel: string; versionName?: string; tags: string[] }): string[] {
  const names = [model.stem, model.baseModel, model.versionName].join("\n");
  const isWan = /wan/i.test(model.baseModel);
  const userTags = model.tags.map(fold);
  return AUTO_TAGS
    .filter(({ label, pattern, wanOnly }) =>
      userTags.includes(label.toLowerCase()) || ((isWan || !wanOnly) && pattern.test(names))
    )
    .map(({ label }) => label);
}
