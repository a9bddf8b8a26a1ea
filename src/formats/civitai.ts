/** A Civitai model version, as the API returns it and as sidecars and `.civitai.info` files keep it. */
import * as z from "zod";
import * as lenient from "./lenient.ts";
import { LICENSE } from "./license.ts";

const CivitaiModel = z.object({
  name: lenient.text,
  type: lenient.text,
  description: lenient.text,
  tags: lenient.labels,
  allowNoCredit: lenient.boolean,
  allowCommercialUse: lenient.labels,
  allowDerivatives: lenient.boolean,
  allowDifferentLicense: lenient.boolean,
});

const CivitaiFile = z.object({
  id: lenient.number,
  name: lenient.text,
  primary: lenient.boolean,
  sizeKB: lenient.number,
  hashes: lenient.maybe(z.object({ SHA256: lenient.sha256, AutoV3: lenient.text })),
});

export const CivitaiVersion = z.object({
  id: lenient.number,
  modelId: lenient.number,
  name: lenient.text,
  baseModel: lenient.text,
  trainedWords: lenient.listOf(z.string()),
  model: lenient.maybe(CivitaiModel),
  creator: lenient.maybe(z.object({ username: lenient.text })),
  files: lenient.listOf(CivitaiFile),
});
export type CivitaiVersion = z.output<typeof CivitaiVersion>;

export function licenseFlags(model: CivitaiVersion["model"] = {}): number {
  // The list also occurs as the text "{Image,Sell}".
  const uses = (model.allowCommercialUse ?? ["Sell"]).map((use) => use.replace(/[^a-z]/gi, "").toLowerCase());
  const granted: [boolean, number][] = [
    [model.allowNoCredit ?? true, LICENSE.noCredit],
    [uses.includes("image"), LICENSE.sellImages],
    [uses.includes("rentcivit"), LICENSE.rentOnCivitai],
    [uses.includes("rent"), LICENSE.rent],
    [uses.includes("sell"), LICENSE.sellModel],
    [model.allowDerivatives ?? true, LICENSE.derivatives],
    [model.allowDifferentLicense ?? true, LICENSE.differentLicense],
  ];
  return granted.reduce((flags, [allowed, bit]) => allowed ? flags | bit : flags, 0);
}
