import stringWidth from "string-width";
import type { Terminal } from "./context.ts";

/** File names and metadata may hold escape sequences, which a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

export function printLines(terminal: Terminal, ...lines: string[]): void {
  terminal.out(lines.map((line) => printable(line) + "\n").join(""));
}

export function printJson(terminal: Terminal, value: unknown): void {
  terminal.out(JSON.stringify(value, null, 2) + "\n");
}

export function printTable(terminal: Terminal, header: string[], rows: (string | number)[][]): void {
  const lines = [header, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  const widths = header.map((_, column) => lines.reduce((most, row) => Math.max(most, stringWidth(row[column]!)), 0));
  const padded = (cell: string, column: number): string => cell + " ".repeat(widths[column]! - stringWidth(cell));
  terminal.out(lines.map((row) => row.map(padded).join("  ").trimEnd() + "\n").join(""));
}
