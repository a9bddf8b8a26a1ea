const OPENERS: Partial<Record<typeof Deno.build.os, string>> = { windows: "explorer.exe", darwin: "open" };

/** Hands a web address or a folder to the desktop. Returns false where there is none to hand it to. */
export function openOnDesktop(target: string): boolean {
  // No shell is involved, so the target cannot be taken for a command.
  const argument = Deno.build.os === "windows" && !/^https?:/.test(target) ? target.replaceAll("/", "\\") : target;
  try {
    const opener = OPENERS[Deno.build.os] ?? "xdg-open";
    new Deno.Command(opener, { args: [argument], stdin: "null", stdout: "null", stderr: "null" }).spawn().unref();
    return true;
  } catch {
    return false;
  }
}
