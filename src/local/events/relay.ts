// A request that a trigger sends to the Service of one of the manifests' own EventSources, as a large hub does.
import type { OutgoingRequest } from './model.js';
import { receive, type Reception } from './receive.js';
import type { Endpoint } from './sources.js';

/** An event that has been relayed this often is taken to be in a loop. */
export const MAX_RELAYS = 4;

export const RELAY_LOOP = `the event has been relayed ${MAX_RELAYS} times, which looks like a loop`;

const SECRET = 'relay';

/** Nothing if the request goes elsewhere. An `Authorization` header from a Secret is taken to hold the right token. */
export function relay(
  endpoints: readonly Endpoint[],
  { method, url, headers, body }: OutgoingRequest,
  time?: Date,
): (Reception & { endpoint: Endpoint }) | undefined {
  if (!URL.canParse(url)) return undefined;
  const { hostname, pathname, search } = new URL(url);
  const [service, home] = hostname.split('.');
  const endpoint = endpoints.find(
    ({ source, path, namespace = home }) =>
      service === `${source}-eventsource-svc` && path === pathname && (home ?? namespace) === namespace,
  );
  if (!endpoint) return undefined;
  const sent = Object.entries(headers).map(([name, value]) =>
    /^authorization$/i.test(name) && value.startsWith('<secret ') ? [name, `Bearer ${SECRET}`] : [name, value],
  );
  const request = { method, url: pathname + search, headers: Object.fromEntries(sent), body: Buffer.from(body) };
  return { endpoint, ...receive(endpoint, request, () => SECRET, time) };
}
