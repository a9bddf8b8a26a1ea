import { fold } from "./text.ts";

function expressionOf(piece: string): string {
  return piece.replace(/\[(!?)([^\]]+)\]|[^]/gu, (token, negated?: string, set?: string) => {
    if (set === undefined) return token === "?" ? "." : RegExp.escape(token);
    const members = set.replace(/(.)-(.)|./gsu, (one, low?: string, high?: string) => {
      return low && high && low <= high ? `${RegExp.escape(low)}-${RegExp.escape(high)}` : RegExp.escape(one);
    });
    return `[${negated ? "^" : ""}${members}]`;
  });
}

/**
 * A case-blind test for a pattern with `*`, `?` and `[a-z]`, in which `*` also takes slashes, as upstream's does.
 * The pieces between stars are found one after another, so no pattern can make it slow.
 */
export function wildcardMatcher(pattern: string): (text: string) => boolean {
  const pieces = fold(pattern.replaceAll("\\", "/")).split("*").map((piece, index, all) =>
    new RegExp(`${index === 0 ? "^" : ""}${expressionOf(piece)}${index === all.length - 1 ? "$" : ""}`, "gsu")
  );
  return (text) => {
    const folded = fold(text);
    let position = 0;
    return pieces.every((piece) => {
      piece.lastIndex = position;
      const found = piece.test(folded);
      position = piece.lastIndex;
      return found;
    });
  };
}
