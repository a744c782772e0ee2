import type { IConstruct } from 'constructs';

/** The start of the names of a construct's runs: at most 26 characters, and no other construct's. */
export const runPrefix = (scope: IConstruct, name: string): string =>
  `${name.slice(0, 19).replace(/[.-]+$/, '')}-${scope.node.addr.slice(-6)}`;
