import { writeAtomically } from "../files/atomic_write.ts";
import { readText } from "../files/read.ts";
import { AppError } from "../formats/errors.ts";
import { LIMITS } from "../formats/limits.ts";
import { below } from "../formats/paths.ts";
import type { Host } from "./host.ts";

const MIN_TOKEN_LENGTH = 12;

export function newSecret(): string {
  return crypto.getRandomValues(new Uint8Array(24)).toHex();
}

/** The token that clients on other machines need: `LORA_MANAGER_TOKEN`, else one that is made on first use. */
export class AccessToken {
  readonly file: string;

  constructor(private readonly host: Host, dataFolder: string) {
    this.file = below(dataFolder, "access-token");
  }

  get isFromEnvironment(): boolean {
    return Boolean(this.host.env.LORA_MANAGER_TOKEN?.trim());
  }

  /** Read each time, so that a renewal by another process counts at once. */
  async value(): Promise<string> {
    const token = (this.host.env.LORA_MANAGER_TOKEN?.trim() || await readText(this.file, LIMITS.settingsBytes))?.trim();
    if (!token) return await this.renew();
    if (token.length >= MIN_TOKEN_LENGTH) return token;
    const source = this.isFromEnvironment ? "LORA_MANAGER_TOKEN" : this.file;
    throw new AppError("invalid", `The token in ${source} needs at least ${MIN_TOKEN_LENGTH} characters.`);
  }

  async renew(): Promise<string> {
    if (this.isFromEnvironment) {
      throw new AppError("conflict", "The token comes from LORA_MANAGER_TOKEN. Change it there.");
    }
    const token = newSecret();
    await writeAtomically(this.file, token + "\n", { mode: 0o600 });
    return token;
  }
}
