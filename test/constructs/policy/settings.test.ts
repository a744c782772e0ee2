import { expect, test } from 'vitest';
import { hubSettingsFromEnv } from 'glyphwork';

const read = (env) => hubSettingsFromEnv({ repository: 'acme/ledger' }, env);

test('the defaults are strict and forward to nobody', () => {
  expect(read({})).toEqual({
    repository: 'acme/ledger',
    strict: true,
    failOnDeny: false,
    allowlistFile: '.godkey-allowed-glyphs.yml',
    meshTargets: [],
    meshEventType: 'glyph',
  });
});

test('lists are trimmed, normalised and sorted', () => {
  const env = { TRIGGER_TOKENS: 'δseal_all, Δ135,', MESH_TARGETS: 'b/b , a/a,b/b', STRICT_GLYPHS: ' False' };
  expect(read(env)).toMatchObject({
    triggerTokens: ['Δ135_RUN', 'ΔSEAL_ALL'],
    meshTargets: ['a/a', 'b/b'],
    strict: false,
  });
});

test('an empty FANOUT_GLYPHS forwards nothing, and an empty TRIGGER_TOKENS is unset', () => {
  expect(read({ FANOUT_GLYPHS: '', TRIGGER_TOKENS: '' })).toMatchObject({ fanoutGlyphs: [], triggerTokens: undefined });
});

test('every malformed setting is named at once', () => {
  const env = { STRICT_GLYPHS: 'yes', MESH_TARGETS: 'https://example.com/acme/site.git,a/..', FANOUT_GLYPHS: 'SEAL' };
  expect(() => read(env)).toThrow(
    [
      'STRICT_GLYPHS: "yes" is neither true nor false.',
      'FANOUT_GLYPHS: "SEAL" is not a glyph, which is Δ followed by letters, digits and underscores. Did you mean "ΔSEAL"?',
      'MESH_TARGETS: "https://example.com/acme/site.git" is not a repository of the form owner/name. Did you mean "acme/site"?',
      'MESH_TARGETS: "a/.." is not a repository of the form owner/name.',
    ].join('\n'),
  );
});
