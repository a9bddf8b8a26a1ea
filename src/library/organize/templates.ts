import type { Settings } from "../../config/settings.ts";
import type { SettingValues } from "../../config/settings_schema.ts";
import { EMBEDDINGS, type Kind, MAIN_KINDS } from "../../formats/kinds.ts";
import { UNKNOWN_BASE_MODEL } from "../../formats/model_facts.ts";
import {
  DEFAULT_FOLDER_TEMPLATE,
  firstTag,
  folderFrom,
  nameFrom,
  parsePriorityTags,
  type TemplateValues,
} from "../../formats/path_template.ts";
import type { Model } from "../model.ts";

export interface TemplateFacts {
  baseModel?: string;
  tags?: readonly string[];
  author?: string;
  modelName?: string;
  versionName?: string;
  /** Without its extension. */
  fileName?: string;
  subType?: string;
  sha256?: string;
}

/** Values to use in place of the settings. */
export interface TemplateChoices {
  folderTemplate?: string;
  priorityTags?: string;
  baseModelFolders?: SettingValues["base_model_path_mappings"];
}

export function factsOf(model: Model): TemplateFacts {
  const { baseModel, tags, creator, name, civitai, stem, subType, sha256 } = model;
  return {
    baseModel,
    tags,
    author: creator,
    modelName: name,
    versionName: civitai.name,
    fileName: stem,
    subType,
    sha256,
  };
}

/** The path templates, with the priority tags and base-model mappings of the settings. */
export class Templates {
  constructor(private readonly settings: Settings) {}

  /** Workflows name VAEs and the like by their path, so those stay flat unless a template is set. */
  folderTemplate(kind: Kind): string {
    return this.settings.values.download_path_templates[kind.singular] ??
      (MAIN_KINDS.includes(kind) ? DEFAULT_FOLDER_TEMPLATE : "");
  }

  /** Relative to a root. */
  folderFor(kind: Kind, facts: TemplateFacts, choices: TemplateChoices = {}): string {
    const values = this.#values(kind, facts, choices);
    const template = choices.folderTemplate ?? this.folderTemplate(kind);
    return asPromptable(kind, folderFrom(template, values, this.#mapped(values.base_model, choices)));
  }

  nameFor(kind: Kind, template: string, facts: TemplateFacts, choices: TemplateChoices = {}): string {
    const values = this.#values(kind, facts, choices);
    const base_model = this.#mapped(values.base_model, choices) ?? values.base_model;
    return asPromptable(kind, nameFrom(template, { ...values, base_model }));
  }

  #mapped(baseModel: string, choices: TemplateChoices): string | undefined {
    const mappings = choices.baseModelFolders ?? this.settings.values.base_model_path_mappings;
    return Object.hasOwn(mappings, baseModel) && mappings[baseModel]!.trim() || undefined;
  }

  #values(kind: Kind, facts: TemplateFacts, choices: TemplateChoices): TemplateValues {
    const priorities = choices.priorityTags ?? this.settings.values.priority_tags[kind.singular] ?? "";
    return {
      base_model: facts.baseModel || UNKNOWN_BASE_MODEL,
      first_tag: firstTag(facts.tags ?? [], parsePriorityTags(priorities)),
      author: facts.author || "Anonymous",
      model_name: facts.modelName ?? "",
      version_name: facts.versionName ?? "",
      file_name: facts.fileName ?? "",
      sub_type: facts.subType ?? "",
      hash: facts.sha256?.slice(0, 10) ?? "",
    };
  }
}

/** A prompt names an embedding by its path, which ends at the first space. */
function asPromptable(kind: Kind, path: string): string {
  return kind === EMBEDDINGS ? path.replaceAll(" ", "_") : path;
}
