import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { HubConfig, PolicyTable } from '../../../constructs/policy/hub-config.js';
import { required } from './environment.js';

/** The hub's rules as they are now, and the repository's allowlist if it has a policy. */
export function readPolicy(repository: string): { config: HubConfig; allowlist: readonly string[] | undefined } {
  const dir = required('POLICY_DIR');
  const read = (file: string): unknown => JSON.parse(readFileSync(join(dir, file), 'utf8'));
  const tables = readdirSync(dir).filter((file) => /^repositories.*\.json$/.test(file));
  const allowlist = tables.map((file) => (read(file) as PolicyTable)[repository.toLowerCase()]).find(Array.isArray);
  return { config: read('rules.json') as HubConfig, allowlist };
}
