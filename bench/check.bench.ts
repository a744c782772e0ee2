// What the checks cost, against what parsing the same manifests costs.
import { parseAllDocuments, stringify } from 'yaml';
import { checkManifests } from '../constructs/checks/index.js';
import { checkLoaded } from '../src/check/findings.js';
import { parseManifests } from '../src/manifests/index.js';
import { DAG_SHAPES, dagTemplate } from '../test/cases/checks/dags.js';

const TARGET = 2;

/** The median CPU time of three runs, in milliseconds. */
function cost(work: () => unknown): number {
  const times = [0, 1, 2].map(() => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return times.toSorted((a, b) => a - b)[1] ?? Number.NaN;
}

function measure(name: string, objects: readonly object[]): void {
  const text = objects.map((object) => stringify(object, { aliasDuplicateObjects: false })).join('---\n');
  const manifests = parseManifests(text, name).map(({ manifest }) => manifest);
  const [finding] = checkManifests(manifests);
  if (finding) throw new Error(`${name} is meant to be sound: ${finding.message}`);
  const parsing = cost(() => parseAllDocuments(text).map((document) => document.toJS()));
  const rules = cost(() => checkManifests(manifests));
  const whole = cost(() => checkLoaded(parseManifests(text, name)));
  console.log(
    `${name}: parse ${parsing.toFixed(0)} ms, rules ${rules.toFixed(0)} ms, read and check ${whole.toFixed(0)} ms: ` +
      `${(whole / parsing).toFixed(2)} times parsing${objects.length > 1 ? ` (target: under ${TARGET})` : ''}`,
  );
}

measure(
  '1,000 templates of 20 tasks',
  Array.from({ length: 1000 }, (_, index) => dagTemplate(`template-${index}`, 20, 'ladder')),
);
for (const shape of Object.keys(DAG_SHAPES)) measure(`200 tasks, ${shape}`, [dagTemplate(shape, 200, shape)]);
