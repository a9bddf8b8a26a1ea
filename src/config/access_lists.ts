/** What the lists that allow more access may hold. The settings page and the server ask the same. */

/** An entry of `allowed_hosts` may have been pasted from the address bar. */
export function hostOfEntry(entry: string): string {
  return entry.trim().replace(/^https?:\/\/|\/$/g, "");
}

function isHostName(entry: string): boolean {
  const host = hostOfEntry(entry);
  return !/[/@\\?#*,;\s]/.test(host) && URL.canParse(`http://${host}`);
}

function isOrigin(entry: string): boolean {
  return /^https?:\/\/[^*,;\s]+$/i.test(entry) && URL.canParse(entry);
}

function isAddressOrRange(entry: string): boolean {
  const [, address = "", bits = "0"] = /^([\da-f:.]+)(?:\/(\d+))?$/i.exec(entry) ?? [];
  if (address.includes(":")) return URL.canParse(`http://[${address}]`) && Number(bits) <= 128;
  return /^[\d.]+$/.test(address) && URL.parse(`http://${address}`)?.hostname === address && Number(bits) <= 32;
}

export const ACCESS_LISTS = [
  { name: "allowed_hosts", accepts: isHostName, takes: "a host name", example: "models.example.com" },
  { name: "allowed_origins", accepts: isOrigin, takes: "an origin", example: "https://comfy.example.com" },
  { name: "trusted_clients", accepts: isAddressOrRange, takes: "an IP address or range", example: "192.168.1.0/24" },
] as const;
