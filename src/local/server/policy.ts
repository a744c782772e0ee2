import type { Manifest } from '../../../constructs/api/index.js';
import type { HubConfig, PolicyTable as Allowlists } from '../../../constructs/policy/hub-config.js';
import type { PolicyTable } from '../dashboard/model.js';

interface ConfigMap extends Manifest {
  readonly data?: Readonly<Record<string, string>>;
}

/** The policy of the first hub in the manifests, as its gate reads it. */
export function policyOf(manifests: readonly ConfigMap[]): PolicyTable | undefined {
  const maps = manifests.filter(
    ({ kind, metadata }) => kind === 'ConfigMap' && metadata?.labels?.['glyphwork.dev/role'] === 'policy',
  );
  const hubOf = (map: ConfigMap | undefined): string | undefined => map?.metadata?.labels?.['glyphwork.dev/hub'];
  const files = maps.filter((map) => hubOf(map) === hubOf(maps[0])).flatMap(({ data = {} }) => Object.entries(data));
  const rules = files.find(([name]) => name === 'rules.json')?.[1];
  if (!rules) return undefined;
  const { known, strict, repository } = JSON.parse(rules) as HubConfig;
  const repositories = files
    .filter(([name]) => name.startsWith('repositories'))
    .flatMap(([, json]) => Object.entries(JSON.parse(json) as Allowlists))
    .map(([name, allowed]) => ({ name, allowed: strict ? allowed : known }))
    .toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return { glyphs: known, strict, home: repository, repositories };
}
