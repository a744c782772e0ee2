import { isRecord } from '../../../constructs/text/record.js';
import type { Delivery } from './model.js';

/** What a hub's policy made of an event that held a token. */
export interface HubVerdict {
  readonly event: string;
  readonly repository: string;
  readonly requested: readonly string[];
  readonly unknown: readonly string[];
  readonly allowed: readonly string[];
  readonly denied: readonly string[];
  readonly forwarded: readonly string[];
  /** A denial stopped everything. */
  readonly blocked: boolean;
  /** Why nothing ran. */
  readonly note?: string;
}

const LISTS = ['requested', 'unknown', 'allowed', 'denied'];

/** The verdict once, though several dependencies carry it. Nothing for other Sensors, or an event without a token. */
export function hubVerdict({ dependencies }: Pick<Delivery, 'dependencies'>): HubVerdict | undefined {
  const carriers = dependencies.filter(({ data }) => isRecord(data) && LISTS.every((key) => Array.isArray(data[key])));
  const found = (carriers.find(({ passed }) => passed) ?? carriers[0])?.data as Partial<HubVerdict> | undefined;
  if (!found) return undefined;
  const { event = '', repository = '', requested = [], unknown = [], allowed = [], denied = [], note } = found;
  const { forwarded = [], blocked = false } = found;
  return { event, repository, requested, unknown, allowed, denied, forwarded, blocked, ...(note && { note }) };
}
