import { IntlMessageFormat } from "intl-messageformat";

/** Looks up an ICU message. An unknown key is shown as it is. */
export type Translate = (key: string, values?: Record<string, string | number>) => string;

export function translator(language: string, messages: Record<string, string>): Translate {
  const parsed = new Map<string, IntlMessageFormat>();
  return (key, values) => {
    const message = Object.hasOwn(messages, key) ? messages[key]! : key;
    if (!values || !message.includes("{")) return message;
    if (!parsed.has(key)) parsed.set(key, new IntlMessageFormat(message, language, undefined, { ignoreTag: true }));
    return String(parsed.get(key)!.format(values));
  };
}

export function directionOf(language: string): "ltr" | "rtl" {
  return language === "he" ? "rtl" : "ltr";
}

/** Without case and accents, for finding a label by what is typed. */
export function simplified(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

const BYTE_UNITS = ["B", "KB", "MB", "GB", "TB"];

/** Numbers, sizes and times in the user's language. */
export class Formats {
  #numbers?: Intl.NumberFormat;
  #dates?: Intl.DateTimeFormat;

  constructor(private readonly language: string) {}

  number(value: number): string {
    return (this.#numbers ??= new Intl.NumberFormat(this.language, { maximumFractionDigits: 1 })).format(value);
  }

  /** In steps of 1,024, as Windows counts. The marks keep the unit after the number in a right-to-left line. */
  bytes(bytes: number): string {
    const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), BYTE_UNITS.length - 1);
    const amount = bytes / 1024 ** power;
    const text = `${this.number(amount < 100 ? amount : Math.round(amount))} ${BYTE_UNITS[power]}`;
    return directionOf(this.language) === "rtl" ? `\u2066${text}\u2069` : text;
  }

  date(when: Date | number): string {
    return (this.#dates ??= new Intl.DateTimeFormat(this.language, { dateStyle: "medium" })).format(when);
  }

  dateTime(when: Date | number): string {
    return new Intl.DateTimeFormat(this.language, { dateStyle: "medium", timeStyle: "short" }).format(when);
  }

  duration(seconds: number): string {
    const [unit, length] = seconds < 90 ? ["second", 1] : seconds < 5400 ? ["minute", 60] : ["hour", 3600];
    return new Intl.NumberFormat(this.language, { style: "unit", unit }).format(Math.ceil(seconds / length));
  }
}
