import type { RunControls } from '../dashboard/model.js';
import type { Values } from '../workflows/model.js';
import { HttpError } from './http.js';

/** The Δ135 view's controls as the step's variables. A guardrail that is left empty stays as the manifests have it. */
export function controlsEnv(body: Partial<Record<keyof RunControls, unknown>>): Values {
  const flag = (name: keyof RunControls): string => {
    const value = body[name] ?? false;
    if (typeof value !== 'boolean') throw new HttpError(400, `"${name}" must be true or false.`);
    return `${value}`;
  };
  const text = (name: keyof RunControls, variable: string, form: RegExp, expected: string): Values => {
    const value = body[name] ?? '';
    if (typeof value !== 'string' || !form.test(value)) throw new HttpError(400, `"${name}" must be ${expected}.`);
    return value.trim() ? { [variable]: value } : {};
  };
  const globs = [/^\P{Cc}{0,4096}$/u, 'one line of comma-separated globs'] as const;
  return {
    RUN135_DRY_RUN: 'false',
    RUN135_EXECUTE: flag('execute'),
    RUN135_PIN: flag('pin'),
    RUN135_REKOR: flag('rekor'),
    RESOLVE_MISSING: flag('resolve'),
    ...text('maxBytes', 'RESOLVER_MAX_BYTES', /^\d{0,15}$/, 'a whole number, as a string'),
    ...text('allow', 'RESOLVER_ALLOW', ...globs),
    ...text('deny', 'RESOLVER_DENY', ...globs),
  };
}
