import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../constructs/text/package-path.js';
import { apiSource } from '../../scripts/api-source.js';

test('constructs/api is what the generator writes from the Go types', () => {
  const files = Object.entries(apiSource());
  expect(files).toHaveLength(4);
  for (const [path, text] of files) expect(readFileSync(packagePath(path), 'utf8'), path).toBe(text);
});
