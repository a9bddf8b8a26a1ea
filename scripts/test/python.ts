import { inCheckout } from "../checkout.ts";

const REQUIREMENTS = "requirements-dev.txt";
const FOLDER = inCheckout(".cache/venv");
const isWindows = Deno.build.os === "windows";

async function run(command: string, args: string[]): Promise<void> {
  const { success } = await new Deno.Command(command, { args, cwd: inCheckout() }).spawn().status;
  if (!success) throw new Error(`${command} ${args.join(" ")} failed.`);
}

/** The Python that has the development requirements. They are installed into the checkout's cache on first use. */
export async function developmentPython(): Promise<string> {
  const python = `${FOLDER}/${isWindows ? "Scripts/python.exe" : "bin/python"}`;
  const wanted = await Deno.readTextFile(inCheckout(REQUIREMENTS)) +
    await Deno.readTextFile(inCheckout("requirements.txt"));
  if (await Deno.readTextFile(`${FOLDER}/installed.txt`).catch(() => "") !== wanted) {
    await run(isWindows ? "python" : "python3", ["-m", "venv", FOLDER]);
    await run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS]);
    await Deno.writeTextFile(`${FOLDER}/installed.txt`, wanted);
  }
  return python;
}
