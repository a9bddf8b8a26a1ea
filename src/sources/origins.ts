import type { Host } from "../config/host.ts";
import { AppError } from "../formats/errors.ts";

const SERVICES = {
  // The .com site leaves mature models out of its answers.
  civitai: { variable: "LORA_MANAGER_CIVITAI_URL", origin: "https://civitai.red" },
  civarchive: { variable: "LORA_MANAGER_CIVARCHIVE_URL", origin: "https://civarchive.com" },
  huggingface: { variable: "LORA_MANAGER_HF_URL", origin: "https://huggingface.co" },
} as const;

export type Service = keyof typeof SERVICES;

/** The origin that the user put in place of a service's own. */
export function mirrorOf({ env }: Host, service: Service): URL | undefined {
  const { variable } = SERVICES[service];
  const given = env[variable]?.trim();
  if (!given) return undefined;
  const url = URL.parse(given);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new AppError("invalid", `${variable} must be an origin, such as https://example.com.`);
}

export function originOf(host: Host, service: Service): string {
  return mirrorOf(host, service)?.origin ?? SERVICES[service].origin;
}

export function mirrorsOf(host: Host): URL[] {
  return (Object.keys(SERVICES) as Service[]).flatMap((service) => mirrorOf(host, service) ?? []);
}
