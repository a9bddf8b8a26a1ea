/** Files on the computer that shows the page. */

/** The browser may read the address a while after the click. */
const ADDRESS_LIFE_MS = 60_000;

/** None if the user cancels. */
export function chooseFiles(accept: string, { multiple = false } = {}): Promise<File[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", accept, multiple });
  return new Promise((resolve) => {
    input.onchange = input.oncancel = () => resolve([...input.files ?? []]);
    input.click();
  });
}

/** Has the browser download an address. Without a name, the server's is taken. */
export function download(href: string, name = ""): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

export function saveFile(content: Blob | string, name = ""): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  download(href, name);
  setTimeout(() => URL.revokeObjectURL(href), ADDRESS_LIFE_MS);
}
