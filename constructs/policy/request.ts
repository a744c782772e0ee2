import { isRecord } from '../text/record.js';
import { glyphsIn, sortedSet } from './token.js';

/** What an event asks of a hub. `glyphs/jq/*.jq` collects the same in the Sensor. */
export interface GlyphRequest {
  readonly repository: string;
  /** Every token in the event, known or not. */
  readonly requested: readonly string[];
  /** A dispatch names no commit: its ref is resolved at checkout. */
  readonly sha: string;
  readonly ref: string;
  /** False where the code comes from outside the repository. */
  readonly trusted: boolean;
  readonly rekor: boolean;
  /** Replaces the Mesh's targets unless it is empty. */
  readonly targets: readonly string[];
  /** True if another hub forwarded it. */
  readonly relayed: boolean;
}

export interface CollectOptions {
  /** The repository of a `curl` that names none. */
  readonly repository?: string;
  /** Where the hub commits its results. Pushes to it ask for nothing. */
  readonly resultsBranch?: string;
}

const at = (value: unknown, ...path: string[]): unknown =>
  path.reduce((parent, key) => (isRecord(parent) ? parent[key] : undefined), value);

const text = (value: unknown): string => (typeof value === 'string' ? value : '');
const texts = (value: unknown): string[] => (Array.isArray(value) ? value : [value]).map(text);
const isSha = (value: string): boolean => /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(value) && /[^0]/.test(value);

const PLAIN = { trusted: true, rekor: true, targets: [], relayed: false };

function dispatch(repository: string, ref: string, payload: unknown): GlyphRequest {
  const rekor = at(payload, 'rekor');
  return {
    repository,
    requested: glyphsIn(...texts(at(payload, 'glyphs_csv'))),
    sha: '',
    ref: ref || 'HEAD',
    trusted: !/^(?:refs\/)?pull\//.test(ref),
    rekor: rekor !== false && rekor !== 0 && !/^ *(?:false|no|off|0) *$/i.test(text(rekor)),
    targets: sortedSet(texts(at(payload, 'mesh_targets')).flatMap((list) => list.match(/[^, \t\r\n]+/g) ?? [])),
    relayed: text(at(payload, 'from')) !== '',
  };
}

function push(repository: string, body: unknown, { resultsBranch }: CollectOptions): GlyphRequest | undefined {
  const [ref, sha] = [text(at(body, 'ref')), text(at(body, 'after'))];
  const own = resultsBranch !== undefined && ref === `refs/heads/${resultsBranch}`;
  if (at(body, 'deleted') === true || !isSha(sha) || own) return undefined;
  const listed = at(body, 'commits');
  const commits: unknown[] = [...(Array.isArray(listed) ? listed : []), at(body, 'head_commit')];
  const messages = commits.map((commit) => text(at(commit, 'message')));
  return { ...PLAIN, repository, requested: glyphsIn(ref, ...messages), sha, ref };
}

function pullRequest(repository: string, body: unknown): GlyphRequest | undefined {
  const pull = (...path: string[]): unknown => at(body, 'pull_request', ...path);
  const [branch, sha] = [text(pull('head', 'ref')), text(pull('head', 'sha'))];
  if (!['opened', 'synchronize', 'reopened'].includes(text(at(body, 'action'))) || !isSha(sha)) return undefined;
  const trusted =
    typeof pull('head', 'repo', 'id') === 'number' &&
    pull('head', 'repo', 'id') === pull('base', 'repo', 'id') &&
    text(pull('head', 'repo', 'full_name')) === text(pull('base', 'repo', 'full_name'));
  const number = pull('number');
  return {
    ...PLAIN,
    repository,
    requested: glyphsIn(text(pull('title')), text(pull('body')), branch),
    sha,
    ref: trusted ? `refs/heads/${branch}` : `refs/pull/${typeof number === 'number' ? number : 0}/head`,
    trusted,
  };
}

/**
 * What a GitHub delivery of the given type asks for, or with the type `curl` a JSON request to the hub.
 * Events that can start nothing give `undefined`.
 */
export function collectRequest(event: string, body: unknown, options: CollectOptions = {}): GlyphRequest | undefined {
  const repository = text(at(body, 'repository', 'full_name'));
  switch (event) {
    case 'push':
      return push(repository, body, options);
    case 'pull_request':
      return pullRequest(repository, body);
    case 'workflow_dispatch':
      return dispatch(repository, text(at(body, 'ref')), at(body, 'inputs'));
    case 'repository_dispatch': {
      const branch = text(at(body, 'branch'));
      return dispatch(repository, branch && `refs/heads/${branch}`, at(body, 'client_payload'));
    }
    case 'curl': {
      const inner = at(body, 'client_payload');
      const fields = { ...(isRecord(body) ? body : {}), ...(isRecord(inner) ? inner : {}) };
      // A repository that is there but is not text must not fall back to the hub's own.
      const named = fields.repository ?? '';
      return dispatch(named === '' ? (options.repository ?? '') : text(named), text(fields.ref), fields);
    }
    default:
      return undefined;
  }
}
