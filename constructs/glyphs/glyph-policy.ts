import { Construct } from 'constructs';
import { reportProblem, reportWarning } from '../core/hook.js';
import type { Allowlist } from '../policy/allowlist.js';
import { repositoryProblem } from '../policy/repository.js';
import type { Hub } from './hub.js';

export interface GlyphPolicyProps {
  /** `owner/name` */
  readonly repository: string;
  readonly allowlist: Allowlist;
}

/** Lets one repository use a hub. Its allowlist is embedded in the hub's Sensor, so a pull request cannot widen it. */
export class GlyphPolicy extends Construct {
  readonly repository: string;
  readonly allowlist: Allowlist;

  constructor(hub: Hub, id: string, { repository, allowlist }: GlyphPolicyProps) {
    super(hub, id);
    this.repository = repository;
    this.allowlist = allowlist;
    const problem = repositoryProblem(repository);
    if (problem === undefined) hub.addPolicy(this);
    else reportProblem(this, problem);
    if (allowlist.missingFile !== undefined) {
      reportWarning(this, `${allowlist.missingFile} does not exist, so in strict mode ${repository} may run no glyph.`);
    }
  }
}
