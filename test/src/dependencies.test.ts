import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { expect, test } from 'vitest';
import { packagePath } from '../../constructs/text/package-path.js';

const IMPORT = /(?:^(?:import|export) .*from |\bimport\(|\brequire\()['"](?!node:)((?:@[\w-]+\/)?\w[\w.-]*)/gm;

// In this checkout a development dependency would do as well, so nothing else notices.
test('the built package imports only what package.json has installed with it', () => {
  const { name, dependencies, peerDependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const files = readdirSync(packagePath('lib'), { recursive: true }).filter((file) =>
    /^(constructs|src)\/.*\.(js|d\.ts)$/.test(file),
  );
  const imported = new Set(
    files.flatMap((file) =>
      [...readFileSync(packagePath(`lib/${file}`), 'utf8').matchAll(IMPORT)].map(([, each]) => each),
    ),
  );
  expect(imported).toContain('cdk8s');
  expect(
    [...imported].filter(
      (each) => each !== name && !isBuiltin(each) && !(each in { ...dependencies, ...peerDependencies }),
    ),
  ).toEqual([]);
});
