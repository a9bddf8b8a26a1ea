/** Reading what a workflow has saved, which may come from any version or from a text editor. */

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function recordsOf(value: unknown): Record<string, unknown>[] {
  return Array.isArray(value) ? value.filter(isRecord) : [];
}

export function numberOr<Fallback>(value: unknown, fallback: Fallback): number | Fallback {
  const parsed = typeof value === "string" && value.trim() ? Number(value) : value;
  return typeof parsed === "number" && Number.isFinite(parsed) ? parsed : fallback;
}

/** Takes each saved value that has the type of its default. Keys that it does not know are kept. */
export function withDefaults<Shape extends object>(defaults: Shape, saved: unknown): Shape {
  const given = isRecord(saved) ? saved : {};
  const entries = Object.entries(defaults).map(([key, usual]) => {
    const value = given[key];
    if (usual === null) return [key, value ?? null];
    if (typeof usual === "number") return [key, numberOr(value, usual)];
    if (Array.isArray(usual)) return [key, Array.isArray(value) ? value.filter((one) => typeof one === "string") : []];
    if (isRecord(usual)) return [key, withDefaults(usual, value)];
    return [key, typeof value === typeof usual ? value : usual];
  });
  return { ...given, ...Object.fromEntries(entries) };
}
