/** Which addresses a URL from a user or a reply may lead to. */
import { AppError } from "../formats/errors.ts";

const MAX_URL_LENGTH = 8192;

// 198.18.0.0/15 is left out: VPN clients hand out its addresses for public names.
const PRIVATE_V4 = ("0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 " +
  "192.168.0.0/16 224.0.0.0/3").split(" ");

function v4Number(address: string): number {
  return address.split(".").reduce((sum, part) => sum * 256 + Number(part), 0);
}

function isPrivateV4(address: number): boolean {
  return PRIVATE_V4.map((range) => range.split("/")).some(([first, bits]) => {
    const offset = address - v4Number(first!);
    return offset >= 0 && offset < 2 ** (32 - Number(bits));
  });
}

function v6Groups(address: string): number[] {
  // The URL parser turns a dotted tail into groups.
  const plain = URL.parse(`http://[${address.replace(/%.*/, "")}]`)?.hostname.slice(1, -1) ?? "::";
  const [head = [], tail = []] = plain.split("::").map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail].map((hex) => parseInt(hex, 16));
}

export function isAddress(host: string): boolean {
  return host.includes(":") || /^\d+\.\d+\.\d+\.\d+$/.test(host);
}

/** Whether an IP address is this machine's, a local network's, or otherwise not on the public internet. */
export function isPrivateAddress(address: string): boolean {
  if (!address.includes(":")) return isPrivateV4(v4Number(address));
  const groups = v6Groups(address);
  const v4At = (index: number): boolean => isPrivateV4(groups[index]! * 65536 + groups[index + 1]!);
  const prefix = groups.slice(0, 6).map((group) => group.toString(16)).join(":");
  // Mapped, NAT64 and 6to4 addresses stand for an IPv4 one.
  if (prefix === "0:0:0:0:0:ffff" || prefix === "64:ff9b:0:0:0:0") return v4At(6);
  if (groups[0] === 0x2002) return v4At(1);
  return groups[0]! < 0x2000 || groups[0]! > 0x3fff;
}

/** Without brackets or a final dot. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$|\.$/g, "");
}

export function webUrl(text: string, base?: URL): URL {
  const url = text.length <= MAX_URL_LENGTH ? URL.parse(text.trim(), base) : null;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new AppError("invalid", `${text.slice(0, 80)} is not an http or https address.`);
  }
  if (url.username || url.password) throw new AppError("invalid", "An address may not hold a user name or password.");
  return url;
}

/** The addresses of a host, all of them public. Empty if its name cannot be resolved. */
export async function publicAddresses(host: string): Promise<string[]> {
  const { lookup } = await import("node:dns/promises");
  const addresses = isAddress(host)
    ? [host]
    : /(^|\.)localhost$/.test(host)
    ? ["127.0.0.1"]
    : (await lookup(host, { all: true }).catch(() => [])).map(({ address }) => address);
  if (!addresses.some(isPrivateAddress)) return addresses;
  throw new AppError(
    "forbidden",
    `${host} is a private address, on this machine or its network. To allow it, add it to network_private_hosts.`,
  );
}
