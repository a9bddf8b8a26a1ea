export const identify: string[] = [];
