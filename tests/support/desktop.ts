/** Until it is disposed of, notes what the program hands to the desktop instead of opening it. */
export function watchDesktop() {
  const opened: string[] = [], real = Deno.Command;
  class Opener {
    constructor(_program: string, { args }: { args: string[] }) {
      opened.push(args[0].replaceAll("\\", "/"));
    }

    spawn = () => ({ unref() {} });
  }
  Object.assign(Deno, { Command: Opener });
  return { opened, [Symbol.dispose]: () => void Object.assign(Deno, { Command: real }) };
}
