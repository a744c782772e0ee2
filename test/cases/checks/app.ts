import { fileURLToPath } from 'node:url';
import type { Manifest } from '../../../constructs/api/index.js';
import type { RuleId } from '../../../constructs/checks/catalog/index.js';
import { loadManifests } from '../../../src/manifests/index.js';

/** Values by dotted path. The first word is one of `PLACES`, and `undefined` removes a field or an item. */
export type Edits = Readonly<Record<string, unknown>>;

/** Edits that a rule must report, and if given, similar ones that no rule may. */
export type Case = readonly [rule: RuleId, wrong: Edits, right?: Edits];

export const APP_FILE = fileURLToPath(new URL('app.yaml', import.meta.url));

const APP = loadManifests([APP_FILE]).map(({ manifest }) => manifest);

const PLACES: Readonly<Record<string, string>> = {
  workflow: '0',
  spec: '0.spec',
  main: '0.spec.templates.0',
  build: '0.spec.templates.0.dag.tasks.0',
  test: '0.spec.templates.0.dag.tasks.1',
  ship: '0.spec.templates.0.dag.tasks.2',
  extraTask: '0.spec.templates.0.dag.tasks.3',
  text: '0.spec.templates.0.dag.tasks.1.arguments.parameters.0',
  compile: '0.spec.templates.1',
  digest: '0.spec.templates.1.outputs.parameters.0',
  echo: '0.spec.templates.2',
  report: '0.spec.templates.3',
  first: '0.spec.templates.3.steps.0.0',
  second: '0.spec.templates.3.steps.1.0',
  apply: '0.spec.templates.4',
  pair: '0.spec.templates.5',
  extraTemplate: '0.spec.templates.6',
  library: '1',
  deploy: '1.spec.templates.0',
  cron: '2',
  bus: '3',
  source: '4',
  github: '4.spec.github.push',
  webhook: '4.spec.webhook.curl',
  watcher: '5',
  calendar: '5.spec.calendar.tick',
  resource: '5.spec.resource.done',
  sensor: '6',
  onPush: '6.spec.dependencies.0',
  filter: '6.spec.dependencies.0.filters.data.0',
  onCurl: '6.spec.dependencies.1',
  run: '6.spec.triggers.0',
  submitted: '6.spec.triggers.0.template.k8s.source.resource',
  parameter: '6.spec.triggers.0.template.k8s.parameters.0',
  notify: '6.spec.triggers.1',
  http: '6.spec.triggers.1.template.http',
  account: '7',
  role: '8',
  binding: '9',
  configMap: '10',
  extra: '11',
};

export function edited(edits: Edits): Manifest[] {
  const app = structuredClone(APP);
  for (const [path, value] of Object.entries(edits)) {
    const [place = '', ...rest] = path.split('.');
    if (!(place in PLACES)) throw new Error(`No place "${place}".`);
    const steps = [...(PLACES[place] ?? '').split('.'), ...rest];
    const key = steps.pop() ?? '';
    let parent = app as unknown as Record<string, unknown>;
    for (const step of steps) parent = (parent[step] ??= {}) as Record<string, unknown>;
    if (value !== undefined) parent[key] = structuredClone(value);
    else if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
  }
  return app;
}

export const describeEdits = (edits: Edits): string =>
  JSON.stringify(edits, (_, value: unknown) => value ?? null).slice(0, 140);

export const CONTAINER = { image: 'alpine', command: ['date'] };
