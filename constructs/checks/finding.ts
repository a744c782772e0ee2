/** Keys and list indexes, from the top of an object down to one field. */
export type FieldPath = readonly (string | number)[];

/** An error is refused by Argo or cannot work. A warning is a trap that may be meant. */
export type Severity = 'error' | 'warning';

export interface Finding {
  /** A stable id, listed in docs/rules.md. */
  readonly rule: string;
  readonly severity: Severity;
  /** The index of the manifest in the list that was checked. */
  readonly object: number;
  readonly path: FieldPath;
  /** What is wrong. */
  readonly message: string;
  /** What to do about it. */
  readonly fix: string;
}

/** Such as `spec.templates[0].name`. */
export const formatFieldPath = (path: FieldPath): string =>
  path
    .map((step) => (typeof step === 'string' && /^[\w-]+$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`))
    .join('')
    .replace(/^\./, '');
