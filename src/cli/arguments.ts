import { Argument, InvalidArgumentError, Option } from "commander";
import { type Kind, kindById, KINDS } from "../formats/kinds.ts";
import { absolute } from "../formats/paths.ts";

export function folderArgument(): Argument {
  return new Argument("[folder...]", "a ComfyUI or WebUI installation, a models folder, or a folder of models")
    .argParser((given, earlier: string[] = []) => {
      // cmd.exe turns the end of "D:\models\" into a quote.
      const path = absolute(Deno.build.os === "windows" ? given.replace(/"$/, "") : given);
      try {
        if (Deno.statSync(path).isDirectory) return [...earlier, path];
      } catch {
        // Refused below, like a file.
      }
      throw new InvalidArgumentError("There is no such folder.");
    });
}

export function kindOption(): Option {
  return new Option("--kind <kind>", "only this kind of model").choices(KINDS.map(({ id }) => id));
}

export function chosenKinds({ kind }: { kind?: string }): readonly Kind[] {
  return kind ? [kindById(kind)!] : KINDS;
}

export function jsonOption(): Option {
  return new Option("--json", "print only JSON");
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It takes a whole number above 0.");
  return Number(text);
}

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
