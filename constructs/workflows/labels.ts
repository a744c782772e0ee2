import type { IConstruct } from 'constructs';
import { dnsLabel } from '../core/names.js';

/** The construct's id as a name for a task or template. */
export function labelOf(construct: IConstruct): string {
  const { id, scope } = construct.node;
  return scope && (id === 'Default' || id === 'Resource') ? labelOf(scope) : dnsLabel(id);
}

/** `name`, or the first of `name-2`, `name-3`… that is free. It is then taken. */
export function claimName(name: string, taken: Set<string>): string {
  let free = name;
  for (let count = 2; taken.has(free); count++) free = `${name}-${count}`;
  taken.add(free);
  return free;
}
