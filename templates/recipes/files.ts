export function formWith(file: Blob, fields: Record<string, string | undefined> = {}): FormData {
  const form = new FormData();
  form.set("file", file);
  for (const [name, value] of Object.entries(fields)) if (value) form.set(name, value);
  return form;
}

/** Has the browser download an address. Without a name, the server's is taken. */
export function download(href: string, name = ""): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

export function saveText(text: string, name: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  download(href, name);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Tags as people type them: apart by the comma of any script. */
export function splitTags(text: string): string[] {
  return text.split(/[,，、]/).map((tag) => tag.trim()).filter(Boolean);
}
