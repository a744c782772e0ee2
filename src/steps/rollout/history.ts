import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import type { Workload } from './workload.js';

export interface Watched {
  /** The URL of the collection. */
  readonly url: string;
  readonly name: string;
  /** A folder with `token` and `ca.crt`. */
  readonly account: string;
  /** @default 2000 */
  readonly pauseMs?: number;
}

/** The server no longer remembers that version. */
class Expired extends Error {}

const WATCH_SECONDS = 300;

async function request(watched: Watched, query: Record<string, string>, signal: AbortSignal): Promise<IncomingMessage> {
  const url = `${watched.url}?${new URLSearchParams({ fieldSelector: `metadata.name=${watched.name}`, ...query })}`;
  // Read each time, because the kubelet renews it.
  const headers = { authorization: `Bearer ${readFileSync(`${watched.account}/token`, 'utf8').trim()}` };
  const options = { headers, signal, timeout: (WATCH_SECONDS + 30) * 1000 };
  const call = url.startsWith('https:')
    ? httpsGet(url, { ...options, ca: readFileSync(`${watched.account}/ca.crt`) })
    : httpGet(url, options);
  call.on('timeout', () => call.destroy(new Error('the API server is silent'))).on('error', () => {});
  const [response] = (await once(call, 'response')) as [IncomingMessage];
  if (response.statusCode === 200) return response;
  const message = `the API server answered ${response.statusCode}: ${await text(response)}`;
  if (response.statusCode === 410) throw new Expired(message);
  throw response.statusCode === 403 || response.statusCode === 404 ? new InputError(message) : new Error(message);
}

/**
 * Each state of one object from a past resourceVersion on, and `undefined` when it does not exist. Where the server has
 * forgotten the past, it goes on from the present. It ends when the signal aborts, and needs only `list` and `watch`.
 */
export async function* history(
  watched: Watched,
  from: string,
  signal: AbortSignal,
): AsyncGenerator<Workload | undefined> {
  let version = from;
  let listed = false;
  while (!signal.aborted) {
    try {
      if (!listed) {
        const query = version ? { resourceVersion: version, resourceVersionMatch: 'Exact' } : undefined;
        const list = JSON.parse(await text(await request(watched, query ?? {}, signal))) as {
          metadata: { resourceVersion: string };
          items: Workload[];
        };
        [version, listed] = [list.metadata.resourceVersion, true];
        yield list.items[0];
      }
      const query = { watch: 'true', resourceVersion: version, timeoutSeconds: String(WATCH_SECONDS) };
      const input = await request(watched, { ...query, allowWatchBookmarks: 'true' }, signal);
      try {
        for await (const line of createInterface({ input })) {
          const { type, object } = JSON.parse(line) as { type: string; object: Workload };
          if (type === 'ERROR') throw new Expired(line);
          version = object.metadata.resourceVersion ?? '';
          if (type !== 'BOOKMARK') yield type === 'DELETED' ? undefined : object;
        }
      } finally {
        input.destroy();
      }
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (signal.aborted) return;
      if (error instanceof Expired) [version, listed] = ['', false];
      // A parser's message would quote the object.
      console.error(`trying again: ${error instanceof SyntaxError ? 'a reply was cut short' : messageOf(error)}`);
    }
    await sleep(watched.pauseMs ?? 2000);
  }
}
