import { posix } from 'node:path';
import { createContext, Script } from 'node:vm';
import type { Ajv, AnySchema, ErrorObject, Options, ValidateFunction } from 'ajv';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import { isRecord } from '../../../../constructs/text/record.js';
import type { Checkout } from '../files/checkout.js';
import { dig, parseJson } from '../files/json.js';
import { clip, some } from '../outcome.js';

export interface Candidate {
  readonly path: string;
  readonly value: unknown;
  /** Where the schema's complaints go. */
  readonly errors: string[];
}

export type SchemaCheck = (batch: readonly Candidate[]) => void;

const MAX_SCHEMA_BYTES = 1 << 20;
const MAX_SCHEMA_FILES = 50;
const TIME_LIMIT_SECONDS = 10;

// A schema from a fork can hold a pattern or references that take forever, and only vm can stop running code.
const call = new Script('work()');
const context = createContext();
function withinTime<T>(work: () => T, seconds: number): T {
  context.work = work;
  return call.runInContext(context, { timeout: seconds * 1000 }) as T;
}

/** Patterns written for Python often escape characters that Unicode mode refuses to see escaped. */
function lenientRegExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return new RegExp(pattern);
  }
}

async function validatorFor(dialect: unknown): Promise<Ajv> {
  const options: Options = {
    allErrors: true,
    strict: false,
    logger: false,
    ownProperties: true,
    code: { regExp: Object.assign(lenientRegExp, { code: 'lenientRegExp' }) },
  };
  const draft = /^https?:\/\/json-schema\.org\/(draft-07|draft\/2020-12)\/schema#?$/.exec(`${dialect}`)?.[1];
  if (dialect !== undefined && !draft) throw new Error(`$schema is ${dialect}; use draft 7 or 2020-12`);
  const ajv =
    draft === 'draft/2020-12'
      ? new (await import('ajv/dist/2020.js')).default.Ajv2020(options)
      : new (await import('ajv')).default.Ajv({ ...options, ignoreKeywordsWithRef: true });
  (await import('ajv-formats')).default.default(ajv);
  return ajv;
}

function readSchema(checkout: Checkout, path: string): unknown {
  if (checkout.size(path) > MAX_SCHEMA_BYTES) throw new Error(`${path} is over ${MAX_SCHEMA_BYTES} bytes`);
  return parseJson(checkout.read(path), path);
}

/** The dialect is already chosen, and Ajv knows only one spelling of each. */
function withoutDialect(schema: unknown): AnySchema {
  if (typeof schema === 'boolean') return schema;
  if (!isRecord(schema)) throw new Error('it must be an object');
  if (schema.$async) throw new Error('$async is not supported');
  return { ...schema, $schema: undefined };
}

/** Compiles the schema with the files beside or below it that it refers to. Nothing is ever fetched. */
async function compile(checkout: Checkout, path: string): Promise<ValidateFunction> {
  const schema = readSchema(checkout, path);
  const ajv = await validatorFor(dig(schema, '$schema'));
  const id = `${dig(schema, '$id') ?? ''}`;
  const base = id.slice(0, id.lastIndexOf('/') + 1);
  const root = withoutDialect(schema);
  const loaded = new Set<string>();
  return withinTime(() => {
    for (;;) {
      try {
        return ajv.compile(root);
      } catch (error) {
        const missing = dig(error, 'missingSchema');
        if (typeof missing !== 'string' || missing === '' || missing === id || loaded.has(missing)) throw error;
        const file = missing.startsWith(base) ? decodeURIComponent(missing.slice(base.length)) : missing;
        if (/^([a-z][\w+.-]*:|\/)/i.test(file)) throw new Error(`$ref ${missing} is not a file beside it`);
        if (loaded.add(missing).size > MAX_SCHEMA_FILES) throw new Error(`it refers to over ${MAX_SCHEMA_FILES} files`);
        const part = readSchema(checkout, checkout.name(posix.join(posix.dirname(path), file)));
        ajv.addSchema(withoutDialect(part), missing);
      }
    }
  }, TIME_LIMIT_SECONDS);
}

function describe({ instancePath, message, params }: ErrorObject): string {
  const detail: unknown = params.additionalProperty ?? params.unevaluatedProperty ?? params.allowedValues;
  return clip(`schema: ${instancePath || '/'} ${message}${detail === undefined ? '' : `: ${JSON.stringify(detail)}`}`);
}

export async function loadSchema(checkout: Checkout, path: string, seconds = TIME_LIMIT_SECONDS): Promise<SchemaCheck> {
  let validate: ValidateFunction;
  try {
    validate = await compile(checkout, path);
  } catch (error) {
    const why = clip(messageOf(error), 400);
    throw new InputError(`The schema is broken. ${why.startsWith(path) ? '' : `${path}: `}${why}`);
  }
  return (batch) => {
    let current = '';
    try {
      withinTime(() => {
        for (const { path: scroll, value, errors } of batch) {
          current = scroll;
          if (!validate(value)) errors.push(...some((validate.errors ?? []).map(describe), 20));
        }
      }, seconds);
    } catch (error) {
      throw new InputError(
        `${path}: the schema could not be applied to ${current} (${messageOf(error)}). ` +
          'Look for a pattern that backtracks, or references that loop.',
      );
    }
  };
}
