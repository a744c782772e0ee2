// What the checks cost, against what parsing the same manifests costs.
import { parseAllDocuments, stringify } from 'yaml';
import { checkManifests } from '../constructs/checks/index.js';
import { checkLoaded } from '../src/check/findings.js';
import { parseManifests } from '../src/manifests/index.js';
import { DAG_SHAPES, dagTemplate } from '../test/cases/checks/dags.js';
import { median, report } from './report.js';

/** The median CPU time of three runs, in milliseconds. */
function cost(work: () => unknown): number {
  const times = [0, 1, 2].map(() => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return median(times);
}

function textOf(objects: readonly object[]): string {
  const text = objects.map((object) => stringify(object, { aliasDuplicateObjects: false })).join('---\n');
  const [finding] = checkLoaded(parseManifests(text, 'bench'));
  if (finding) throw new Error(`The input is meant to be sound: ${finding.message}`);
  return text;
}

const readAndCheck = (text: string): number => cost(() => checkLoaded(parseManifests(text, 'bench')));
const times = (a: number, b: number): string => `${a.toFixed(0)} ms / ${b.toFixed(0)} ms`;

const many = textOf(Array.from({ length: 1000 }, (_, index) => dagTemplate(`template-${index}`, 20, 'ladder')));
const manifests = parseManifests(many, 'bench').map(({ manifest }) => manifest);
const parsing = cost(() => parseAllDocuments(many).map((document) => document.toJS()));
const [whole, rules] = [readAndCheck(many), cost(() => checkManifests(manifests))];
report('1,000 templates of 20 tasks, read and checked / parsed', whole / parsing, { atMost: 2 }, times(whole, parsing));
report('the rules alone / parsed', rules / parsing, { atMost: 1 }, times(rules, parsing));

// A blow-up would show as a cost that grows faster than the text.
for (const shape of Object.keys(DAG_SHAPES)) {
  const text = textOf([dagTemplate(shape, 200, shape)]);
  const time = readAndCheck(text);
  const detail = `${time.toFixed(0)} ms for ${(text.length / 1024).toFixed(0)} KiB`;
  report(
    `200 tasks (${shape}) / the 1,000 templates, per byte`,
    time / text.length / (whole / many.length),
    { atMost: 3 },
    detail,
  );
}
