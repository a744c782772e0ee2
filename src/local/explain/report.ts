import type { Explanation, FiredTrigger } from '../events/index.js';

/** A trigger without the copy of its manifest. */
const brief = ({ spec: _spec, deadLetter, ...trigger }: FiredTrigger): object => ({
  ...trigger,
  deadLetter: deadLetter && brief(deadLetter),
});

/** What `explain --json` prints. */
export const reportOf = ({ triggers, ...rest }: Explanation): object => ({ triggers: triggers.map(brief), ...rest });
