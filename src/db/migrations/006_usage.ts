export const usage: string[] = [];
