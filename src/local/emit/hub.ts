// Sends a request to a hub's bearer endpoint.
import { readText } from '../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { printable } from '../../cluster/run-text.js';
import { runningDevs } from './running-dev.js';

export interface HubOptions {
  readonly url?: string;
  readonly tokenFile?: string;
}

export interface HubAddress {
  readonly url: string;
  readonly token?: string;
}

const DEFAULT_URL = 'http://127.0.0.1:12001/glyph';
const TIMEOUT_MS = 30_000;

function parseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password)
    throw new InputError('the URL holds a user name or password. Put the token in GLYPHWORK_TOKEN.');
  if (!url || !/^https?:$/.test(url.protocol))
    throw new InputError(`"${text}" is not a URL such as https://hub.example.com/glyph.`);
  if (url.pathname === '/') url.pathname = '/glyph';
  return url.href;
}

function givenToken(file: string | undefined, env: NodeJS.ProcessEnv): string | undefined {
  const token = (file === undefined ? (env.GLYPHWORK_TOKEN ?? '') : readText(file)).trim().replace(/^Bearer\s+/i, '');
  if (file === undefined && token === '') return undefined;
  if (/^[!-~]+$/.test(token)) return token;
  throw new InputError(`${file ?? 'GLYPHWORK_TOKEN'} must hold the token alone: one word of ASCII.`);
}

/** A running `dev` is the default. Its token goes only to its own address, and comes before the environment's. */
export function hubAddress({ url: given, tokenFile }: HubOptions, env = process.env): HubAddress {
  const named = given ?? env.GLYPHWORK_URL;
  const devs = runningDevs();
  const url = named ? parseUrl(named) : (devs[0]?.url ?? DEFAULT_URL);
  const dev = devs.find((each) => each.url === url.replace('//localhost:', '//127.0.0.1:'));
  return { url, token: dev && tokenFile === undefined ? dev.token : givenToken(tokenFile, env) };
}

function advice(status: number, { token }: HubAddress): string {
  if (status === 401)
    return ` ${token ? 'Check the token in' : 'Give the token with'} GLYPHWORK_TOKEN or --token-file.`;
  if (status === 404) return " A hub's endpoint ends in /glyph.";
  return status >= 300 && status < 400 ? ' Redirects are not followed: give the final address.' : '';
}

/** It is sent once: a hub starts a run for every request, so a retry after a lost answer could start two. */
export async function sendToHub(hub: HubAddress, body: object): Promise<number> {
  const headers = { 'content-type': 'application/json', ...(hub.token && { authorization: `Bearer ${hub.token}` }) };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const request = { method: 'POST', headers, body: JSON.stringify(body), redirect: 'manual', signal } as const;
  const response = await fetch(hub.url, request).catch((error: Error) => {
    const hint =
      hub.url === DEFAULT_URL ? ' Start "glyphwork dev", or name a hub with --url or a repository with --to.' : '';
    const cause = error.cause instanceof AggregateError ? error.cause.errors[0] : (error.cause ?? error);
    throw new Error(`no answer from ${hub.url} (${messageOf(cause)}).${hint}`);
  });
  const answer = printable((await response.text()).trim().replaceAll(/\s+/g, ' ').slice(0, 200));
  if (response.ok) return response.status;
  throw new Error(`${hub.url} answered ${response.status}${answer && ` (${answer})`}.${advice(response.status, hub)}`);
}
