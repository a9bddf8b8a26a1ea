import { AppError, causeOf } from "../formats/errors.ts";

/** What is wrong with an item or a folder. Planning goes on after a problem, so that one check shows them all. */
export class Findings {
  readonly problems: string[] = [];
  readonly warnings: string[] = [];

  /** Undefined, and a problem, if the work fails on account of the user's files. */
  async attempt<T>(name: string, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.problems.push(error instanceof AppError ? error.message : `${name} cannot be read: ${causeOf(error)}.`);
      return undefined;
    }
  }
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A user's value as it is quoted in a message. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}
