import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { dnsLabel } from '../../constructs/core/names.js';
import { isPlainObject } from '../../constructs/core/json.js';
import { decodeText, encodeText } from '../../constructs/text/decode.js';
import { InputError, messageOf } from '../../constructs/text/input-error.js';
import { type Dependencies, ownPackage, type PackageJson } from './own-package.js';

const SECTIONS = ['scripts', 'dependencies', 'devDependencies'] as const;
/** What `npm init` writes in place of a test. */
const NO_TEST = /^echo "Error: no test specified"/;

function wanted(glyphwork: string): Required<Pick<PackageJson, (typeof SECTIONS)[number]>> {
  const own = ownPackage();
  const versions = { ...own.dependencies, ...own.devDependencies };
  const asTested = (...names: string[]): Dependencies =>
    Object.fromEntries(names.map((name) => [name, versions[name] ?? '*']));
  return {
    scripts: { synth: 'cdk8s synth --check-upgrade=false', dev: 'glyphwork dev', test: 'tsc && vitest run' },
    dependencies: { ...asTested('cdk8s', 'constructs'), glyphwork },
    devDependencies: asTested('@types/node', 'cdk8s-cli', 'tsx', 'typescript', 'vitest'),
  };
}

export const newPackageJson = (dir: string, glyphwork: string): string =>
  `${JSON.stringify({ name: dnsLabel(basename(dir)), private: true, type: 'module', ...wanted(glyphwork) }, null, 2)}\n`;

/** An existing package.json with the entries that it lacks. `glyphwork` is asked only if that is one of them. */
export function completedPackageJson(file: string, glyphwork: () => string): Buffer {
  const decoded = decodeText(readFileSync(file), file);
  let { text } = decoded;
  let present: PackageJson;
  try {
    present = JSON.parse(text);
    if (!isPlainObject(present as unknown)) throw new Error('it is not an object');
  } catch (error) {
    throw new InputError(`${file} cannot be read: ${messageOf(error)}.`);
  }
  const installed = { ...present.dependencies, ...present.devDependencies };
  const additions = wanted(installed.glyphwork ?? glyphwork());
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  for (const section of SECTIONS) {
    for (const [name, value] of Object.entries(additions[section])) {
      const old = (section === 'scripts' ? present.scripts : installed)?.[name];
      if (old === undefined || NO_TEST.test(old))
        text = applyEdits(text, modify(text, [section, name], value, { formattingOptions }));
    }
  }
  return encodeText({ ...decoded, text });
}
