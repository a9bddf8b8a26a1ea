import { html } from "htm/preact";
import type { ComponentChildren, VNode } from "preact";
import type { Icon } from "../shell/layers.ts";
import { classes } from "./button.ts";

export interface BadgeProps {
  tone?: "accent" | "success" | "warning" | "danger";
  icon?: Icon;
  title?: string;
  children?: ComponentChildren;
}

export function Badge({ tone, icon, title, children }: BadgeProps): VNode {
  const mark = icon && html`<${icon} size=${12} />`;
  return html`<span class=${classes("badge", tone)} title=${title}>${mark}${children}</span>`;
}
