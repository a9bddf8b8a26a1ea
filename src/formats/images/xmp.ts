import { decodeBytes, type EmbeddedTexts } from "./embedded.ts";

const KEYS = { "exif:UserComment": "usercomment", "dc:description": "description", "xmp:CreatorTool": "software" };
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function unescaped(xml: string): string {
  return xml.replace(/&(?:#(x[0-9a-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/gi, (whole, code?: string, name = "") => {
    return code ? String.fromCodePoint(Number(code.replace(/^x/i, "0x"))) : ENTITIES[name] ?? whole;
  });
}

function between(text: string, open: string, close: string): string | undefined {
  const start = text.indexOf(open), end = text.indexOf(close, start + open.length);
  return start < 0 || end < 0 ? undefined : text.slice(start + open.length, end);
}

/** A property is an attribute, an element, or an element with one entry for each language. */
function property(xml: string, name: string): string | undefined {
  const element = between(xml, `<${name}>`, `</${name}>`);
  const entry = element && between(element, "<rdf:li", "</rdf:li>");
  return entry ? entry.slice(entry.indexOf(">") + 1) : element ?? between(xml, `${name}="`, '"');
}

export function readXmp(packet: Uint8Array | undefined, texts: EmbeddedTexts): void {
  const xml = packet ? decodeBytes(packet) : "";
  for (const [name, key] of Object.entries(KEYS)) texts.add(key, unescaped(property(xml, name) ?? ""));
}
