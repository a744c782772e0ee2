import { randomBytes } from 'node:crypto';
import { refusal, Refused } from './http.js';
import type { Repository } from './repository.js';

export type Access = 'read' | 'write';

export interface Grant {
  /** @default all */
  readonly repositories?: readonly string[];
  /** The Contents permission. @default 'write' */
  readonly access?: Access;
}

export class Tokens {
  private readonly grants = new Map<string, Grant>();

  issue(grant: Grant, value = `ghp_${randomBytes(18).toString('hex')}`): string {
    this.grants.set(value, grant);
    return value;
  }

  revoke(value: string): void {
    this.grants.delete(value);
  }

  /** Refuses as GitHub does: a private repository that the caller may not see looks like a missing one. */
  authorize(token: string | undefined, repository: Repository | undefined, access: Access): Repository {
    const grant = token === undefined ? undefined : this.grants.get(token);
    if (token !== undefined && !grant) throw new Refused(refusal(401, 'Bad credentials'));
    if (!grant && access === 'write') throw new Refused(refusal(401, 'Requires authentication'));
    const covered = grant && (grant.repositories?.some((name) => repository?.isNamed(name)) ?? true);
    if (!repository || (repository.isPrivate && !covered)) throw new Refused(refusal(404, 'Not Found'));
    if (access === 'write' && (!covered || grant.access === 'read')) {
      throw new Refused(refusal(403, 'Resource not accessible by integration'));
    }
    return repository;
  }
}
