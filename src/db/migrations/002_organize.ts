export const organize: string[] = [];
