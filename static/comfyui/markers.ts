/** Marks that tell Save Image which node to believe, and the manager where it may send a prompt. */
import { chainCallback, type GraphNode } from "./host.ts";
import type { Session } from "./session.ts";

export function offerMarkers(session: Session, prototype: GraphNode): void {
  const { t } = session;
  chainCallback(prototype, "getExtraMenuOptions", function (_canvas, entries) {
    const roles = {
      meta_primary_model: t("comfy.role_model"),
      meta_primary_sampler: t("comfy.role_sampler"),
      meta_positive_prompt: t("comfy.role_positive"),
      meta_negative_prompt: t("comfy.role_negative"),
      send_prompt_target: t("comfy.role_target"),
    };
    const options = Object.entries(roles).map(([role, label]) => {
      const isMarked = this.properties.lm_marker_role === role;
      const callback = (): void => {
        if (isMarked) delete this.properties.lm_marker_role;
        else this.properties.lm_marker_role = role;
        session.edited();
      };
      return { content: isMarked ? `✓ ${label}` : label, callback };
    });
    entries.push({ content: t("comfy.mark_as"), submenu: { options } });
  });
}
