import { isRecord } from '../../text/record.js';
import type { Report } from '../catalog/index.js';
import { quote } from '../values.js';
import { type ArgoWorkflowsVersion, isAtLeast } from '../versions.js';
import { checkCrdLimits } from './crd-limits.js';
import { SCALARS } from './scalars.js';
import { structType, type StructType } from './structs.js';
import { existsIn, type Field, fieldsOf } from './table.js';
import { reportUnknownField } from './unknown-field.js';

function describe(value: unknown): string {
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'a map';
  return typeof value === 'string' ? `the string ${quote(value)}` : `the ${typeof value} ${String(value)}`;
}

/**
 * Reads a value as Go would decode it. A mistake is reported, and mended in a copy so that it causes no second finding.
 * What needs no mending is not copied.
 */
export class Decoder {
  private readonly shapes: string[] = [];

  constructor(
    private readonly path: (string | number)[],
    private readonly version: ArgoWorkflowsVersion,
    private readonly report: Report,
  ) {}

  decode(value: unknown, shape: string): unknown {
    if (shape === 'string' && typeof value === 'string') return value;
    const scalar = shape.includes('.') ? undefined : SCALARS[shape];
    if (scalar) return scalar.accepts(value) ? value : this.mistypedScalar(value, shape, scalar.expected);
    if (shape.startsWith('[]')) return this.list(value, shape.slice(2));
    if (!isRecord(value)) return this.mistyped(value, 'a map', Array.isArray(value) ? 'Remove the "-".' : '');
    if (!shape.startsWith('{}')) return this.struct(value, shape);
    const entries = Object.entries(value).map(([key, item]) => [key, this.item(key, item, shape.slice(2))] as const);
    return entries.every(([key, item]) => item === value[key]) ? value : Object.fromEntries(entries);
  }

  private mistyped(value: unknown, expected: string, fix: string): undefined {
    const name = this.path.findLast((step) => typeof step === 'string');
    const subject = typeof this.path.at(-1) === 'number' ? `Each item of ${quote(name)}` : quote(name);
    this.report('field-type', [...this.path], `${subject} must be ${expected}, not ${describe(value)}.`, fix);
  }

  private mistypedScalar(value: unknown, shape: string, expected: string): unknown {
    if (shape === 'string' && typeof value !== 'object') {
      const hint = typeof value === 'boolean' ? ' Kubernetes also reads y, n, yes, no, on and off as booleans.' : '';
      this.mistyped(value, expected, `Put it in quotes.${hint}`);
      return String(value);
    }
    const isQuoted = typeof value === 'string' && /^(?:true|false|-?\d+(?:\.\d+)?)$/.test(value);
    return this.mistyped(value, expected, isQuoted && shape !== 'duration' ? 'Remove the quotes.' : '');
  }

  private list(value: unknown, shape: string): unknown[] {
    if (Array.isArray(value)) {
      let items = value;
      for (let index = 0; index < value.length; index++) {
        const item = this.item(index, value[index], shape);
        if (item === value[index]) continue;
        if (items === value) items = [...value];
        items[index] = item;
      }
      return items;
    }
    this.mistyped(value, 'a list', 'Start each item with "- ".');
    const quiet = new Decoder([], this.version, () => {});
    return [quiet.item(0, value, shape)];
  }

  /** An item cannot be left out as a field can, so null becomes the empty value. */
  private item(key: string | number, value: unknown, shape: string): unknown {
    const decoded = this.child(key, value ?? (fieldsOf(shape) && {}), shape);
    if (decoded !== undefined) return decoded;
    if (shape in SCALARS) return shape === 'json' ? null : '';
    return shape.startsWith('[]') ? [] : { ...structType(shape).promised };
  }

  private child(key: string | number, value: unknown, shape: string): unknown {
    if (value === null || value === undefined) return undefined;
    this.path.push(key);
    const decoded = this.decode(value, shape);
    this.path.pop();
    return decoded;
  }

  private struct(written: Record<string, unknown>, shape: string): Record<string, unknown> {
    const type = structType(shape);
    let result = written;
    this.shapes.push(shape);
    for (const key in written) {
      const value = written[key];
      const name = type.fields.has(key) || value === undefined ? key : this.unknown(key, written);
      const field = type.fields.get(name);
      if (field && value !== undefined && !existsIn(field, this.version)) this.wrongVersion(key, field);
      const decoded = field && this.child(key, value, field.shape);
      if (decoded !== undefined && decoded === value && name === key) continue;
      if (result === written) result = { ...written };
      if (decoded === undefined || name !== key) delete result[key];
      if (decoded !== undefined) result[name] = decoded;
    }
    for (const name in type.promised)
      if (result[name] === undefined) result = { ...result, [name]: type.promised[name] };
    this.constrain(result, shape, type);
    this.shapes.pop();
    return result;
  }

  /** Returns the field that the key was meant to be, or else the key. */
  private unknown(key: string, written: Record<string, unknown>): string {
    const { shapes, version } = this;
    return reportUnknownField({ path: [...this.path, key], key, written, shapes, version }, this.report) ?? key;
  }

  private constrain(struct: Record<string, unknown>, shape: string, { checks, hasCrdLimits }: StructType): void {
    const { path, report } = this;
    // Defaults are parts of a template, so they lack what the template itself gives.
    if (checks.length > 0 && !path.includes('templateDefaults'))
      for (const check of checks) check(struct, path, report);
    const root = this.shapes[0] ?? '';
    if (hasCrdLimits && root.startsWith('wf.') && isAtLeast(this.version, '4.0') && !path.includes('inline')) {
      checkCrdLimits(shape, struct, path, report, root === 'wf.Workflow');
    }
  }

  private wrongVersion(key: string, { since, removedIn, instead }: Field): void {
    const history = removedIn ? `was removed in Argo Workflows ${removedIn}` : `is new in Argo Workflows ${since}`;
    const fix = instead && `Write a list under ${quote(instead)}, which every version from 3.6 on reads.`;
    this.report(
      'field-version',
      [...this.path, key],
      `${quote(key)} ${history}, and the target is ${this.version}.`,
      fix,
    );
  }
}
