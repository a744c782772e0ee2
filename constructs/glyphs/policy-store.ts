import type { Construct } from 'constructs';
import { PlainObject } from '../core/objects.js';
import type { HubConfig } from '../policy/hub-config.js';
import { Mount } from '../workflows/mounts.js';
import type { HubSite } from './hub-site.js';
import type { PolicyEntry } from './policy-program.js';
import { type Shard, shardName } from './shards.js';

export const POLICY_DIR = '/etc/glyphwork/policy';

/** JSON with one key on each line, so that a change is one line of a diff. */
const linesOf = (entries: readonly (readonly [string, unknown])[]): string =>
  `{\n${entries.map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`).join(',\n')}\n}\n`;

/** The policy as ConfigMaps, for the steps that apply it again and for tools that show it. */
export class PolicyStore {
  private configMaps: PlainObject[] = [];

  constructor(private readonly site: HubSite) {}

  write(scope: Construct, config: HubConfig, shards: readonly Shard<PolicyEntry>[]): void {
    const rules = linesOf(Object.entries(config).filter(([, value]) => value !== undefined));
    this.configMaps = shards.map((shard) => {
      const name = shardName(`${this.site.name}-policy`, shard);
      const data = {
        'rules.json': shard.index === 0 ? rules : undefined,
        [`${shardName('repositories', shard)}.json`]: linesOf(shard.items),
      };
      const metadata = { labels: this.site.labels('policy') };
      return new PlainObject(scope, name, { apiVersion: 'v1', kind: 'ConfigMap', name, metadata, body: { data } });
    });
  }

  mounts(): Record<string, Mount> {
    return { [POLICY_DIR]: Mount.configMap(...this.configMaps) };
  }
}
