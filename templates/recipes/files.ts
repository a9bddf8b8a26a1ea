export function formWith(file: Blob, fields: Record<string, string | undefined> = {}): FormData {
  const form = new FormData();
  form.set("file", file);
  for (const [name, value] of Object.entries(fields)) if (value) form.set(name, value);
  return form;
}
