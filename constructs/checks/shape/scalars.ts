import { isRecord } from '../../text/record.js';
import { parseDuration } from '../syntax/duration.js';

interface Scalar {
  /** Completes "must be". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const isString = (value: unknown): value is string => typeof value === 'string';

const integer = (min: number, max: number): Scalar => ({
  expected: `a whole number${max < 2 ** 33 ? ` from ${min} to ${max}` : min === 0 ? ' that is not negative' : ''}`,
  accepts: (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
});

const orString = (number: Scalar): Scalar => ({
  expected: 'a whole number or a string',
  accepts: (value) => isString(value) || number.accepts(value),
});

const text = (expected: string, pattern: RegExp): Scalar => ({
  expected,
  accepts: (value) => isString(value) && pattern.test(value),
});

const number: Scalar = { expected: 'a number', accepts: (value) => typeof value === 'number' };
const int32 = integer(-(2 ** 31), 2 ** 31 - 1);
const int64 = integer(-(2 ** 63), 2 ** 63);
const QUANTITY = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[KMGTPE]i|[numkMGTPE]|[eE][-+]?\d+)?$/;

/** What Go's decoder takes for each shape that is not a struct, list or map. */
export const SCALARS: Readonly<Record<string, Scalar>> = {
  amount: number,
  base64: text('base64 text', /^[A-Za-z\d+/\r\n]*={0,2}\s*$/),
  bool: { expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
  duration: {
    expected: 'a duration such as "90s"',
    accepts: (value) => isString(value) && parseDuration(value) !== undefined,
  },
  float32: number,
  float64: number,
  int16: integer(-(2 ** 15), 2 ** 15 - 1),
  int32,
  int64,
  int64OrString: orString(int64),
  intOrString: orString(int32),
  json: { expected: 'JSON', accepts: () => true },
  plugin: {
    expected: 'a map with exactly one key',
    accepts: (value) => isRecord(value) && Object.keys(value).length === 1,
  },
  quantity: {
    expected: 'a quantity such as "500m" or "1Gi"',
    accepts: (value) => typeof value === 'number' || (isString(value) && QUANTITY.test(value.trim())),
  },
  scalar: { expected: 'a string, a number or a boolean', accepts: (value) => typeof value !== 'object' },
  string: { expected: 'a string', accepts: isString },
  time: text('a time such as "2030-01-31T12:00:00Z"', /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)$/),
  uint16: integer(0, 2 ** 16 - 1),
  uint32: integer(0, 2 ** 32 - 1),
  uint64: integer(0, 2 ** 64),
};
