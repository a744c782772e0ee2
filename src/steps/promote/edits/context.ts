import type { Problems } from '../../../../constructs/delivery/promotion/problems.js';
import type { Variables } from '../../../../constructs/delivery/promotion/template.js';
import type { Version } from '../../../../constructs/delivery/promotion/version.js';
import type { Changes } from '../changes.js';

export interface EditContext {
  readonly changes: Changes;
  /** Only mappings can do without. */
  readonly version?: Version;
  readonly variables: Variables;
  readonly problems: Problems;
  readonly warn: (message: string) => void;
}
