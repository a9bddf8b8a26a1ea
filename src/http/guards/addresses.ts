import { BlockList, isIP } from "node:net";

/** A `Host` header without its port and brackets. Empty if it is not one. */
export function hostName(host: string): string {
  if (/[/@\\?#\s]/.test(host)) return "";
  return URL.parse(`http://${host}`)?.hostname.replace(/^\[|\]$|\.$/g, "") ?? "";
}

export function isLoopback(name: string): boolean {
  return /^(::ffff:)?127\.\d+\.\d+\.\d+$/.test(name) || name === "::1" || /(^|\.)localhost$/.test(name);
}

/** Whether an address is among those listed, each of which may be a range such as `192.168.1.0/24`. */
export function isListed(address: string, list: readonly string[]): boolean {
  const family = (ip: string): "ipv4" | "ipv6" => isIP(ip) === 4 ? "ipv4" : "ipv6";
  const ranges = new BlockList();
  for (const entry of list) {
    const [, ip = "", prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry.trim()) ?? [];
    const bits = isIP(ip) === 4 ? 32 : 128;
    if (isIP(ip) && Number(prefix ?? bits) <= bits) ranges.addSubnet(ip, Number(prefix ?? bits), family(ip));
  }
  const plain = address.replace(/^::ffff:(?=\d+\.)/, "");
  return isIP(plain) !== 0 && ranges.check(plain, family(plain));
}
