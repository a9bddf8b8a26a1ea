/** The bits of `license_flags`. */
export const LICENSE = {
  noCredit: 1,
  sellImages: 2,
  rentOnCivitai: 4,
  rent: 8,
  sellModel: 16,
  derivatives: 32,
  differentLicense: 64,
} as const;
