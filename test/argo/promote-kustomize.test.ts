import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseVersion } from '../../constructs/delivery/promotion/version.js';
import { folder } from '../src/steps/promote/folder.js';
import { DEPLOYMENT, KUSTOMIZATIONS } from '../src/steps/promote/kustomizations.js';
import { program } from './programs.js';

const kustomize = (cwd, ...args) => execFileSync(program('kustomize'), args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const entries = (files) =>
  parse(files.read('kustomization.yaml')).images.toSorted((a, b) => a.name.localeCompare(b.name));

it.each(KUSTOMIZATIONS)(
  '%s: the same entries as kustomize edit set image, and the image is built',
  async (_, before, version) => {
    const [ours, theirs] = [0, 1].map(() => folder({ 'kustomization.yaml': before, 'deploy.yaml': DEPLOYMENT }));
    const { image, tag, digest } = parseVersion(version);
    const ending = (tag ? `:${tag}` : '') + (digest ? `@${digest}` : '');

    await ours.promote(version, { kustomize: '.', image: 'web' });
    kustomize(theirs.dir, 'edit', 'set', 'image', `web=${image ?? '*'}${ending}`);

    expect(entries(ours)).toEqual(entries(theirs));
    const name = entries(theirs).find((entry) => entry.name === 'web').newName ?? 'web';
    expect(parse(kustomize(ours.dir, 'build')).spec.template.spec.containers[0].image).toBe(name + ending);
  },
);

it("Go's parser reads every awkward tag back as the same string", async () => {
  const tags = [
    '1.10',
    '6063e25',
    '0123',
    '089',
    'true',
    'y',
    'Off',
    'null',
    '1_000',
    '1_0e3',
    '0x1F',
    '0X_1f',
    '0o17',
    '0b-1',
    '1e-3',
    '1.',
    '2024-01-02',
    '2024-1-2',
    '1.2.3',
    'e25',
    'inf',
    'NaN',
  ];
  const files = folder({
    'kustomization.yaml': 'resources: [settings.yaml]\n',
    'settings.yaml': `apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: a\ndata:\n${tags.map((_, index) => `  k${index}: old\n`).join('')}`,
  });
  for (const [index, tag] of tags.entries())
    await files.promote(tag, { file: 'settings.yaml', yaml: `data.k${index}` });
  expect(parse(kustomize(files.dir, 'build')).data).toEqual(
    Object.fromEntries(tags.map((tag, index) => [`k${index}`, tag])),
  );
});
