import { compileRegex } from '../../../../constructs/delivery/promotion/regex.js';
import type {
  PromotionEdit,
  RegexEdit,
  VersionPart,
  YamlEdit,
} from '../../../../constructs/delivery/promotion/rules.js';
import { imageName, type Version } from '../../../../constructs/delivery/promotion/version.js';
import type { EditContext } from './context.js';
import { editKustomization } from './kustomize.js';
import { editByMappings } from './mappings.js';
import { afterPrefix, editByRegex, namedGroups } from './regex.js';
import { editYaml } from './yaml.js';

function partOf(version: Version, part: VersionPart, old = ''): string {
  const { image = imageName(old), tag, digest } = version;
  if (part !== 'reference') {
    const value = version[part];
    if (value) return value;
    const why = part === 'tag' && digest ? ' A digest is never written as a tag.' : '';
    throw new Error(`this edit writes the ${part}, and "${version.version}" has none.${why}`);
  }
  if (!tag && !digest) throw new Error(`"${version.version}" is neither a tag nor a digest.`);
  if (!image) throw new Error('the old value names no image. Give the version as IMAGE:TAG.');
  return image + (tag ? `:${tag}` : '') + (digest ? `@${digest}` : '');
}

function yamlEdit(text: string, { yaml, write, document }: YamlEdit, version: Version): string {
  const byKey = (key: string): VersionPart => (key === 'image' ? 'reference' : key === 'digest' ? 'digest' : 'tag');
  return editYaml(text, yaml, (old, key) => partOf(version, write ?? byKey(key), old), document);
}

function regexEdit(
  text: string,
  { file, regex: pattern, prefix }: RegexEdit,
  version: Version,
  branch?: string,
): string {
  const regex = compileRegex(pattern);
  const valueOf = (name: string): { text: string; isVersion: true } => {
    const value = name === 'branch' ? branch : partOf(version, name as VersionPart);
    if (!value) throw new Error('this edit writes the source branch, and none was given.');
    return { text: value, isVersion: true };
  };
  const slots = prefix === undefined ? namedGroups(regex, valueOf) : afterPrefix(prefix, version.version);
  const edited = editByRegex(text, file, regex, slots);
  if (edited === undefined) throw new Error(`/${regex.source}/ matches nothing.`);
  return edited;
}

/** Stages one edit, or adds to the problems. False if it found nothing to edit, which only mappings may. */
export function applyEdit(edit: PromotionEdit, context: EditContext): boolean {
  if ('mappings' in edit) return editByMappings(edit, context);
  const { changes, version, variables, problems } = context;
  problems.attempt('kustomize' in edit ? edit.kustomize : edit.file, () => {
    if (!version) throw new Error('no version was given.');
    if ('kustomize' in edit) return editKustomization(changes, edit, version);
    const text = changes.read(edit.file);
    changes.set(
      edit.file,
      'yaml' in edit ? yamlEdit(text, edit, version) : regexEdit(text, edit, version, variables.branch),
    );
  });
  return true;
}
