import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseVersion } from '../../../../constructs/delivery/promotion/version.js';
import { DIGEST, edited, folder } from './folder.js';
import { DEPLOYMENT, KUSTOMIZATIONS } from './kustomizations.js';

const file = 'values.yaml';
const yaml = (text, path, version = 'v2', more = {}) => edited(file, text, version, { file, yaml: path, ...more });
const regex = (text, pattern, version = 'v2', name = file, more = {}) =>
  edited(name, text, version, { file: name, regex: pattern, ...more });

it.each([
  ['1.2', { tag: '1.2' }],
  [DIGEST, { digest: DIGEST }],
  [`1.2@${DIGEST}`, { tag: '1.2', digest: DIGEST }],
  ['localhost:5000/a/b:1.2', { image: 'localhost:5000/a/b', tag: '1.2' }],
  [`r.io/a@${DIGEST}`, { image: 'r.io/a', digest: DIGEST }],
  ['sha256:abc', {}],
  ['1.0+build', {}],
])('the parts of %s', (version, parts) => expect(parseVersion(version)).toEqual({ version, ...parts }));

describe('by YAML path', () => {
  it.each(['1.10', '6063e25', '0123', 'true', 'no', 'null', '1_000', '0x1F', '0o17', '2024-01-02', '1e3'])(
    '%s stays a string',
    async (tag) => {
      expect(await yaml('tag: v1\n', 'tag', tag)).toBe(`tag: "${tag}"\n`);
      expect(await regex('tag: v1 # c\n', 'tag: (?<tag>.*)', tag)).toBe(`tag: "${tag}" # c\n`);
    },
  );

  it.each([
    ['a:\n  b: [x, {c: old}]\n', 'a.b[1].c', 'a:\n  b: [x, {c: v2}]\n'],
    ['l:\n- {name: a, t: 1}\n- {name: b, t: 1}\n', 'l[name=b].t', 'l:\n- {name: a, t: 1}\n- {name: b, t: v2}\n'],
    ['l:\n  a.b/c: old\n', 'l["a.b/c"]', 'l:\n  a.b/c: v2\n'],
    ['a.b: old\na: {b: old}\n', 'a.b', 'a.b: v2\na: {b: old}\n'],
    ['tag:\nnext: 1\n', 'tag', 'tag: v2\nnext: 1\n'],
    ['tag: # set by CI\n', 'tag', 'tag: v2 # set by CI\n'],
    ['tag: &t old\nother: *t\n', 'tag', 'tag: &t v2\nother: *t\n'],
    ['tag: >-\n  old\nnext: 1\n', 'tag', 'tag: >-\n  v2\nnext: 1\n'],
    ['{"tag": null}', 'tag', '{"tag": "v2"}'],
    ['tag: a\n---\nother: b\n---\ntag: c\n', 'tag', 'tag: v2\n---\nother: b\n---\ntag: v2\n'],
    ['a: 1\rtag: old\r', 'tag', 'a: 1\rtag: v2\r'],
  ])('%j at %s', async (text, path, after) => expect(await yaml(text, path)).toBe(after));

  it('chooses documents, and keeps the name of an image', async () => {
    const other = DEPLOYMENT.replace('name: web', 'name: canary');
    const path = 'spec.template.spec.containers[name=web].image';
    const options = { document: { kind: 'Deployment', 'metadata.name': 'web' } };
    expect(await yaml(`${other}---\n${DEPLOYMENT}`, path, DIGEST, options)).toBe(
      `${other}---\n${DEPLOYMENT.replace('web:v0', `web@${DIGEST}`)}`,
    );
  });

  it.each([
    ['image:\n  tag: a\n', 'image.tga', 'v2', {}, 'values.yaml: image.tga: there is no key "tga". Did you mean "tag"?'],
    ['image:\n  tag: a\n', 'image', 'v2', {}, 'not a single value'],
    ['a: &x {tag: 1}\nb: *x\n', 'b.tag', 'v2', {}, 'shared through *x'],
    ['tag: !!int 3\n', 'tag', 'v2', {}, 'no string'],
    ['tag: a\ntag: b\n', 'tag', 'v2', {}, 'line 2 is not valid YAML'],
    ['tag: a\n', 'tag', 'v2', { document: { kind: 'Job' } }, 'no document has kind: Job'],
    ['tag: a\n', 'tag', DIGEST, {}, 'A digest is never written as a tag'],
    ['imageTag: a\n', 'imageTag', DIGEST, { write: 'version' }, 'would be written as a tag'],
    ['tag: a\n', 'tag', 'sha256:abc', {}, 'not a whole digest'],
    ['tag: a\n', 'tag', 'v1\nkind: x', { write: 'version' }, 'line break'],
    ['tag: a\n', 'tag', '${CI_TAG}', { write: 'version' }, 'still holds ${CI_TAG}'],
  ])('refuses %j at %s with %j', async (text, path, version, more, message) => {
    await expect(yaml(text, path, version, more)).rejects.toThrow(message);
  });
});

describe('by regex', () => {
  it.each([
    ['imageTag: "a" # a\n', 'imageTag: \\"(?<tag>.*)\\"', 'imageTag: "v2" # a\n'],
    ['tag: ""\n', 'tag: "(?P<tag>.*)"', 'tag: "v2"\n'],
    ["tag: 'a'\n", 'tag: (?<tag>.*)', "tag: 'v2'\n"],
    ['x: 1\r\ntag: a\r\ny: 2\r\n', '(?m)^x: 1\\ntag: (?<tag>.*)$', 'x: 1\r\ntag: v2\r\ny: 2\r\n'],
    ['tag: a\n', 'tag: (?<tag>\\w+)$', 'tag: v2\n'],
    ['é😀: web:a\nb: web:b\n', '(?<=web:)(?<tag>\\w+)', 'é😀: web:v2\nb: web:v2\n'],
    ['é😀: web:a\n', /WEB:(?<tag>\w+)/i, 'é😀: web:v2\n'],
    ['{{- if .x }}\ntag: a\n{{- end }}\n', 'tag: (?<tag>.*)', '{{- if .x }}\ntag: v2\n{{- end }}\n'],
  ])('%j with %s', async (text, pattern, after) => expect(await regex(text, pattern)).toBe(after));

  it.each(['${1}', '$1', 'ref='])('the prefix %s is expanded, and the value is not', async (prefix) => {
    expect(await regex('s = "x?ref=old"\n', '(ref=)([^\\"]+)', '1a$1', 'main.tf', { prefix })).toBe(
      's = "x?ref=1a$1"\n',
    );
  });

  it('escapes a value for the quotes around it', async () => {
    expect(await regex('a: \'x\'\nb: "x"\n', `[ab]: .(?<version>.*).`, `it's "\\`)).toBe(
      `a: 'it''s "\\'\nb: "it's \\"\\\\"\n`,
    );
  });

  it.each([
    ['tag: a\n', 'tga: (?<tag>.*)', 'v2', 'matches nothing'],
    ['tag: 1.1\n', 'tag: (?<tag>[\\d.]+)', '1.2-rc', 'would garble it'],
    ['tag: abc\n', 'tag: (?<tag>\\w+)', '6063e25', 'needs quotes'],
    ['image: web:a\n', 'web:(?<version>.*)', DIGEST, 'would be written as a tag'],
    ['a: [x, y]\n', 'a: \\[(?<tag>.*)', 'v2', "break the file's syntax"],
    ['tag: a\n', 'tag: \\K(?<tag>.*)', 'v2', '\\K is not supported'],
  ])('refuses %j with %s and %s', async (text, pattern, version, message) => {
    await expect(regex(text, pattern, version)).rejects.toThrow(message);
  });
});

describe('by Kustomize image', () => {
  it.each(KUSTOMIZATIONS)('%s', async (_, before, version, after) => {
    expect(await edited('kustomization.yaml', before, version, { kustomize: '.', image: 'web' })).toBe(after);
  });

  it('adds an entry for an image of a base, but not for a mistyped one', async () => {
    const files = folder({
      'base/kustomization.yaml': 'resources: [deploy.yaml]\n',
      'base/deploy.yaml': DEPLOYMENT,
      'dev/kustomization.yml': 'resources: [../base]\n',
    });
    await expect(files.promote('v2', { kustomize: 'dev', image: 'wbe' })).rejects.toThrow(
      'nothing in this kustomization uses the image wbe',
    );
    await expect(files.promote('v2', { kustomize: 'dve', image: 'web' })).rejects.toThrow('Did you mean "dev"?');
    expect(await files.promote('v2', { kustomize: 'dev', image: 'web' })).toEqual(['dev/kustomization.yml']);
  });

  it('does not change another entry through an anchor', async () => {
    const text = 'images:\n- name: web\n  newTag: &t v1\n- name: db\n  newTag: *t\n';
    await expect(edited('kustomization.yaml', text, 'v2', { kustomize: '.', image: 'web' })).rejects.toThrow('anchor');
  });
});

describe('files', () => {
  it('reports every mistake and changes nothing', async () => {
    const files = folder({ 'a.yaml': 'tag: v1\n', 'b.yaml': 'other: v1\n' });
    const edits = ['a.yaml', 'b.yaml', 'c.yaml'].map((name) => ({ file: name, yaml: 'tag' }));
    await expect(files.promote('v2', ...edits)).rejects.toThrow(
      /^b\.yaml: tag: there is no key.*\nc\.yaml: there is no such file/,
    );
    expect(files.read('a.yaml')).toBe('tag: v1\n');
  });

  it('writes no file if one cannot be written', async () => {
    const files = folder({ 'a.yaml': 'tag: v1\n', 'b.yaml': 'tag: v1\n' });
    const tooLong = {
      mappings: '__always__ {THEN_UPDATE_FILES} b.yaml=r',
      regexes: { r: '(?<docker_image_tag>v\\d)' },
      updatedFileSuffix: 'x'.repeat(300),
    };
    await expect(files.promote('v2', { file: 'a.yaml', yaml: 'tag' }, tooLong)).rejects.toThrow('too long');
    expect(readdirSync(files.dir).map(files.read)).toEqual(['tag: v1\n', 'tag: v1\n']);
  });

  it.each(['../x.yaml', '/etc/x.yaml', 'a/../../x.yaml', '.git/config', 'out/x.yaml', 'link.yaml', 'dangling.yaml'])(
    '%s is refused',
    async (path) => {
      const [inside, outside] = [folder({}), folder({ 'x.yaml': 'tag: v1\n' })];
      symlinkSync(outside.dir, join(inside.dir, 'out'));
      symlinkSync(join(outside.dir, 'x.yaml'), join(inside.dir, 'link.yaml'));
      symlinkSync(join(outside.dir, 'new.yaml'), join(inside.dir, 'dangling.yaml'));
      await expect(inside.promote('v2', { file: path, yaml: 'tag' })).rejects.toThrow(
        /leaves the checkout|inside \.git/,
      );
      expect(outside.read('x.yaml')).toBe('tag: v1\n');
    },
  );

  it('follows a link inside the checkout, and keeps the mode', async () => {
    const files = folder({ 'real.yaml': 'tag: v1\n' });
    symlinkSync('real.yaml', join(files.dir, 'link.yaml'));
    chmodSync(join(files.dir, 'real.yaml'), 0o755);
    expect(await files.promote('v2', { file: 'link.yaml', yaml: 'tag' })).toEqual(['real.yaml']);
    expect(statSync(join(files.dir, 'real.yaml')).mode & 0o777).toBe(0o755);
  });

  it('keeps the bytes of a legacy code page, and writes nothing that it would have to guess', async () => {
    const files = folder({ [file]: Buffer.from('# Größe\ntag: v1\n', 'latin1') });
    await files.promote('v2', { file, yaml: 'tag' });
    expect(readFileSync(join(files.dir, file), 'latin1')).toBe('# Größe\ntag: v2\n');
    await expect(files.promote('é', { file, yaml: 'tag', write: 'version' })).rejects.toThrow('Save the file as UTF-8');
  });
});
