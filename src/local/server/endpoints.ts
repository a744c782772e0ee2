import type { Endpoint, EventEngine } from '../events/index.js';
import { HttpError, listenNear, pathOf, readBody, send, type Handler, type Listener } from './http.js';
import type { Intake } from './intake.js';

/** GitHub sends no more, whatever a manifest allows. */
const MAX_BODY = 25 << 20;

/** The EventSources' servers. A port stays bound from one version of the manifests to the next. */
export class EndpointServers {
  /** By source and the port in the manifest: two sources may use one port, as each has its own pod. */
  private readonly listeners = new Map<string, Listener>();
  private engine?: EventEngine;

  constructor(
    private readonly intake: Intake,
    private readonly anyPort: boolean,
  ) {}

  async serve(engine: EventEngine): Promise<void> {
    const ports = new Map(engine.endpoints.map((endpoint) => [keyOf(endpoint), endpoint.port]));
    for (const [key, listener] of this.listeners) {
      if (ports.has(key)) continue;
      this.listeners.delete(key);
      await listener.close();
    }
    for (const [key, port] of ports) {
      if (!this.listeners.has(key))
        this.listeners.set(key, await listenNear(this.anyPort ? 0 : port, this.handler(key)));
    }
    this.engine = engine;
  }

  urlOf(endpoint: Endpoint): string {
    return `${this.listeners.get(keyOf(endpoint))?.url}${endpoint.path}`;
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.listeners.values(), (listener) => listener.close()));
  }

  private handler(key: string): Handler {
    return async (request, response) => {
      const { engine } = this;
      if (pathOf(request) === '/health') return send(response, 200, 'OK');
      const here = engine?.endpoints.filter((endpoint) => keyOf(endpoint) === key) ?? [];
      const endpoint = here.find(({ path }) => path === pathOf(request));
      if (!engine || !endpoint)
        throw new HttpError(404, `Not found. This port serves ${here.map(({ path }) => path).join(', ')}.`);
      const body = await readBody(request, Math.min(endpoint.maxBytes, MAX_BODY));
      if (body.length > MAX_BODY) throw new HttpError(413, 'The body is over 25 MiB.');
      const { method, url, headersDistinct: headers } = request;
      const answer = await this.intake.accept(engine, endpoint, { method, url, headers, body });
      send(response, answer.status, answer.body);
    };
  }
}

const keyOf = ({ namespace, source, port }: Endpoint): string => `${namespace}/${source}:${port}`;
