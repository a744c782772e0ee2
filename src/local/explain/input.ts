// The event that the options of `glyphwork explain` describe.
import { readFileSync } from 'node:fs';
import type { ev } from '../../../constructs/api/index.js';
import { decodeText, readText } from '../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { printable } from '../../cluster/run-text.js';
import { parseManifests } from '../../manifests/index.js';
import { curl, pullRequest, push, repositoryDispatch, workflowDispatch } from '../../testing/payloads.js';
import type { EventEngine, EventInput } from '../events/index.js';
import { policyOf } from '../server/policy.js';

export interface InputOptions {
  readonly event: string;
  readonly payload?: string;
  readonly message?: string;
  readonly repository?: string;
  readonly ref?: string;
  readonly fork?: boolean;
  readonly to?: string;
  readonly header?: readonly string[];
  readonly time?: string;
}

function defaultRepository({ manifests, events }: EventEngine): string | undefined {
  const policy = policyOf(manifests);
  const { repositories }: ev.GithubEventSource = events.find(({ type }) => type === 'github')?.spec ?? {};
  const { owner, names } = repositories?.[0] ?? {};
  return policy?.home ?? policy?.repositories[0]?.name ?? (names?.[0] && `${owner}/${names[0]}`);
}

function fromMessage(engine: EventEngine, message: string, { event, ref, fork, ...options }: InputOptions): unknown {
  const repository = options.repository ?? defaultRepository(engine);
  const request = { repository, ref, glyphs: [message] };
  const builders = new Map([
    ['push', () => push({ repository, ref, message })],
    ['pull_request', () => pullRequest({ repository, title: message, branch: ref, fork })],
    ['repository_dispatch', () => repositoryDispatch(request)],
    ['workflow_dispatch', () => workflowDispatch(request)],
    ['curl', () => curl({ ...request, repository: options.repository })],
  ]);
  const build = builders.get(event);
  if (!build)
    throw new InputError(`--message builds only ${[...builders.keys()].join(', ')}. Give "${event}" a --payload.`);
  return build().payload;
}

/** A request is sent as it was saved, in UTF-8, since the spelling of its JSON can matter to a filter. */
function fromFile(file: string, type: string, isJson: boolean): unknown {
  const name = file === '-' ? 'standard input' : file;
  const text = file === '-' ? decodeText(readFileSync(0), name).text : readText(file);
  if (type === 'resource' && !/^\s*\{/.test(text)) return parseManifests(text, name)[0]?.manifest;
  try {
    if (isJson) JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? `:${text.slice(0, Number(position)).split(/\r\n?|\n/).length}` : '';
    throw new InputError(
      `${name}${line}: ${text.trim() ? `this is not JSON (${printable(messageOf(error)).replaceAll(/\s+/g, ' ')})` : 'the payload is empty'}.`,
    );
  }
  return Buffer.from(text);
}

function headerOf(line: string): [string, string] {
  const [, name, value = ''] = /^([\w-]+):(.*)$/.exec(line) ?? [];
  if (!name) throw new InputError(`--header ${JSON.stringify(line)}: write it as "Name: value".`);
  return [name.toLowerCase(), value.trim()];
}

export function eventInput(engine: EventEngine, options: InputOptions): EventInput {
  const { payload, message, to } = options;
  const type = options.event;
  const headers = Object.fromEntries((options.header ?? []).map(headerOf));
  const time = options.time === undefined ? undefined : new Date(options.time);
  if (time && Number.isNaN(time.getTime()))
    throw new InputError(`--time "${options.time}": write it as 2030-01-31T08:00:00Z.`);
  if (options.fork && type !== 'pull_request') throw new InputError('--fork needs --event pull_request.');
  const rest = { type, to, headers, time };
  if (message !== undefined) return { ...rest, payload: fromMessage(engine, message, options) };
  if (payload !== undefined)
    return { ...rest, payload: fromFile(payload, type, /json/.test(headers['content-type'] ?? 'json')) };
  if (type === 'calendar') return { ...rest, payload: {} };
  throw new InputError("give the event with --payload FILE, or a commit message with --message 'fix ΔSEAL_ALL'.");
}
