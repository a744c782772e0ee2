import { describe, expect, test } from 'vitest';
import { collectRequest, decide, glyphsIn } from 'glyphwork';

test.each([
  ['fix: ΔSEAL_ALL, then ∆pin_ipfs (δSeal_All).', ['ΔPIN_IPFS', 'ΔSEAL_ALL']],
  ['Δ135 Δ135_RUN', ['Δ135_RUN']],
  ['ΔSEAL_ALL_X Δ1350', ['Δ1350', 'ΔSEAL_ALL_X']],
  ['xΔAΔB-C', ['ΔA', 'ΔB']],
  ['Δ Δé ΔΔ SEAL_ALL', []],
])('the tokens of %j', (text, tokens) => expect(glyphsIn(text)).toEqual(tokens));

describe('collectRequest', () => {
  const repository = { id: 1, full_name: 'acme/ledger' };
  const sha = 'a'.repeat(40);
  const push = { repository, after: sha, ref: 'refs/heads/ΔA', commits: [{ message: 'ΔB' }, { message: 'ΔC' }] };
  const pull = (repo, action = 'opened') => ({
    action,
    repository,
    pull_request: { number: 7, title: 'ΔA', body: null, head: { ref: 'ΔB', sha, repo }, base: { repo: repository } },
  });

  test('a push gives every message and the ref', () => {
    expect(collectRequest('push', push)).toMatchObject({ requested: ['ΔA', 'ΔB', 'ΔC'], sha, trusted: true });
  });

  test.each([
    ['ping', push],
    ['issues', push],
    ['push', { ...push, deleted: true }],
    ['push', { ...push, after: '0'.repeat(40) }],
    ['push', { ...push, after: `${sha}\n` }],
    ['push', { ...push, ref: 'refs/heads/results' }],
    ['pull_request', pull(repository, 'closed')],
  ])('%s %# asks for nothing', (event, body) => {
    expect(collectRequest(event, body, { resultsBranch: 'results' })).toBeUndefined();
  });

  test.each([
    [repository, true],
    [{ id: 2, full_name: 'other/ledger' }, false],
    [{ id: 2, full_name: 'acme/ledger' }, false],
    [null, false],
  ])('a pull request from %j is trusted: %s', (head, trusted) => {
    expect(collectRequest('pull_request', pull(head))).toMatchObject({ requested: ['ΔA', 'ΔB'], trusted });
  });

  test('a curl is flat or in the form of a dispatch', () => {
    const fields = { glyphs_csv: 'ΔA,ΔB', rekor: 'false', mesh_targets: 'a/c, a/b' };
    const expected = { repository: 'acme/hub', requested: ['ΔA', 'ΔB'], rekor: false, targets: ['a/b', 'a/c'] };
    for (const body of [fields, { event_type: 'glyph', client_payload: fields }]) {
      expect(collectRequest('curl', body, { repository: 'acme/hub' })).toMatchObject(expected);
    }
  });

  test("a curl for a pull request's ref is untrusted", () => {
    expect(collectRequest('curl', { ref: 'refs/pull/7/head' })?.trusted).toBe(false);
  });
});

describe('decide', () => {
  const known = ['ΔA', 'ΔB', 'ΔFAR'];
  const rules = { known, runnable: ['ΔA', 'ΔB'], strict: true, failOnDeny: false, fanout: known, mesh: 'triggers' };
  const request = { requested: ['ΔA', 'ΔB', 'ΔX'], trusted: true, targets: [], relayed: false };
  const nothing = { forwarded: [], forwardBy: 'none' };

  test.each([
    ['strict', {}, ['ΔA'], {}, { unknown: ['ΔX'], allowed: ['ΔA'], denied: ['ΔB'], forwarded: ['ΔA'], run: true }],
    ['not strict', { strict: false }, [], {}, { allowed: ['ΔA', 'ΔB'], denied: [] }],
    ['an empty list', {}, [], {}, { ...nothing, allowed: [], run: false }],
    ['no policy', { strict: false, failOnDeny: true }, undefined, {}, { ...nothing, allowed: [], run: false }],
    ['hard strict', { failOnDeny: true }, ['ΔA'], {}, { ...nothing, blocked: true, run: true }],
    ['unknown is no denial', { failOnDeny: true }, known, {}, { blocked: false }],
    ['a fork', {}, known, { trusted: false }, { ...nothing, run: true }],
    ['a forwarded request', {}, known, { relayed: true, targets: ['a/b'] }, { ...nothing, run: true }],
    ['forward only', {}, known, { requested: ['ΔFAR'] }, { forwardBy: 'triggers', run: false }],
    ['own targets', {}, known, { requested: ['ΔFAR'], targets: ['a/b'] }, { forwardBy: 'step', run: true }],
    ['no targets', { mesh: 'none' }, known, {}, nothing],
  ])('%s', (_name, changedRules, allowlist, changedRequest, expected) => {
    expect(decide({ ...rules, ...changedRules }, allowlist, { ...request, ...changedRequest })).toMatchObject(expected);
  });
});
