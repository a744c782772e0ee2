import { nearest } from '../../text/nearest.js';
import type { Report } from '../catalog/index.js';
import type { FieldPath } from '../finding.js';
import { quote, suggest } from '../values.js';
import { type ArgoWorkflowsVersion } from '../versions.js';
import { existsIn, fieldsOf } from './table.js';

const typeName = (shape: string): string => shape.slice(shape.indexOf('.') + 1);

/** Routes from a struct down to a field of that name, through structs that are written or could be. */
function routesDown(shape: string, key: string, written: Record<string, unknown>): string[] {
  const routes = [...(fieldsOf(shape) ?? [])]
    .filter(([, field]) => fieldsOf(field.shape)?.has(key))
    .map(([name]) => name);
  const present = routes.filter((name) => Object.hasOwn(written, name));
  return present.length > 0 ? present : routes.length === 1 ? routes : [];
}

export interface UnknownField {
  readonly path: FieldPath;
  readonly key: string;
  readonly written: Record<string, unknown>;
  /** The structs from the top of the object down to the one that holds the key. */
  readonly shapes: readonly string[];
  readonly version: ArgoWorkflowsVersion;
}

/** Reports a key that its struct does not have. Returns the field that it stands for, if it is a plain typo. */
export function reportUnknownField(field: UnknownField, report: Report): string | undefined {
  const { path, key, written, shapes, version } = field;
  const shape = shapes.at(-1) ?? '';
  const names = [...(fieldsOf(shape) ?? [])].filter(([, each]) => existsIn(each, version)).map(([name]) => name);
  const message = `${typeName(shape)} has no field ${quote(key)}.`;
  const [below] = routesDown(shape, key, written);
  const above = shapes.slice(-3, -1).findLast((outer) => fieldsOf(outer)?.has(key));
  // Two edits make a likelier mistake than none only if the name fits nowhere near.
  const edits = key.length < 3 ? 0 : key.length < 5 || (below ?? above) ? 1 : 2;
  const typo = key.length > 64 ? undefined : nearest(key, names, edits);
  if (typo === undefined && below !== undefined) {
    report('misplaced-field', path, message, `Move it under ${quote(below)}.`);
  } else if (typo === undefined && above !== undefined) {
    report('misplaced-field', path, message, `Move it out to the ${typeName(above)} around it.`);
  } else {
    report('unknown-field', path, message, suggest(key, typo === undefined ? names : [typo]));
  }
  return typo !== undefined && !Object.hasOwn(written, typo) ? typo : undefined;
}
