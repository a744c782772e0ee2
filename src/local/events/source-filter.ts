import { isRecord } from '../../../constructs/checks/values.js';
import { Refusal } from './refusal.js';
import type { SourceEvent } from './sources.js';

/** Why the source's `filter.expression` keeps this data off the bus. Nothing if it passes. */
export function sourceFilterMiss({ spec }: SourceEvent, _text: string): string | undefined {
  if (!isRecord(spec.filter)) return undefined;
  throw new Refusal("the source's filter expression");
}
