// Records the public API in docs/public-api.txt. With --check it compares instead, so that a break is seen.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { createPatch } from 'diff';
import { compareText } from '../constructs/core/names.js';
import { packagePath } from '../constructs/text/package-path.js';
import { cliCommands, synopsis } from './cli-commands.js';
import { type Declaration, exportsOf, mentionedBy, withoutPaths } from './declarations.js';

const RECORD = 'docs/public-api.txt';
const ENTRY_POINTS = { glyphwork: 'lib/constructs/index.d.ts', 'glyphwork/testing': 'lib/src/testing/index.d.ts' };

const keyOf = ({ file, name }: Declaration): string => `${name} ${file}`;
const isOurs = ({ file }: Declaration): boolean => file.endsWith('.d.ts');

function textOf(declaration: Declaration, as = declaration.name): string {
  const { file, name } = declaration;
  if (!isOurs(declaration)) return `${as}: ${name} from '${file}'`;
  if (name !== '*') return (as === name ? '' : `// as ${as}\n`) + withoutPaths(declaration);
  // Such a module holds Argo's generated types, which are thousands of lines.
  const digest = createHash('sha256').update(readFileSync(file)).digest('hex').slice(0, 12);
  return `all of ${basename(file)}, sha256 ${digest}`;
}

const entries = Object.entries(ENTRY_POINTS).map(([name, file]) => [name, exportsOf(packagePath(file))] as const);
const reached = new Map(
  entries.flatMap(([, exports]) => [...exports.values()].map((each) => [keyOf(each), each] as const)),
);
const exported = new Set(reached.keys());
// A Map's iterator also visits what is added on the way.
for (const declaration of reached.values()) {
  for (const each of mentionedBy(declaration).filter(isOurs)) reached.set(keyOf(each), each);
}
const byName = <T>(items: Iterable<readonly [string, T]>): (readonly [string, T])[] =>
  [...items].sort(([a], [b]) => compareText(a, b));

const commands = (await cliCommands()).map((command) => {
  const flags = command.options.map(({ flags, mandatory, argChoices, envVar }) =>
    [`   `, flags, mandatory && '(required)', argChoices?.join('|'), envVar && `$${envVar}`].filter(Boolean).join(' '),
  );
  return [synopsis(command), ...flags].join('\n');
});

const text = `${[
  '// The public API. CI compares it with the code; after a change that is meant, run `npm run api:record`.',
  ...entries.flatMap(([entry, exports]) => [
    `// ===== import … from '${entry}'`,
    ...byName(exports).map(([as, each]) => textOf(each, as)),
  ]),
  '// ===== Not exported, but part of the types above',
  ...byName(reached).flatMap(([key, each]) => (exported.has(key) ? [] : textOf(each))),
  '// ===== Commands',
  ...commands,
].join('\n\n')}\n`;

const file = packagePath(RECORD);
const recorded = existsSync(file) ? readFileSync(file, 'utf8') : '';
if (!process.argv.includes('--check')) writeFileSync(file, text);
else if (recorded === text) console.log(`The public API is as ${RECORD} records it.`);
else {
  console.error(createPatch(RECORD, recorded, text, 'recorded', 'now'));
  console.error('The public API has changed. If that is meant, run: npm run api:record');
  process.exitCode = 1;
}
