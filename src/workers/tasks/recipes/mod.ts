export const RECIPE_TASKS = {};
