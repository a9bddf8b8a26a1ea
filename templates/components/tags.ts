/** People type tags apart by the comma of any script. */
export const TAG_SEPARATOR = /[,，、]/;

export function splitTags(text: string): string[] {
  return text.split(TAG_SEPARATOR).map((tag) => tag.trim()).filter(Boolean);
}
