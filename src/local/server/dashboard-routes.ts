import { createReadStream, readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join, posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isRecord } from '../../../constructs/text/record.js';
import { RUN_135, type DashboardState, type EventRecord, type ExportedRun } from '../dashboard/model.js';
import { dashboardPage } from '../dashboard/page.js';
import { glyphsFromArguments } from '../emit/glyphs.js';
import type { Values } from '../workflows/model.js';
import { controlsEnv } from './controls.js';
import { hasToken, HttpError, pathOf, readBody, send, type Handler } from './http.js';
import type { Runs } from './runs.js';

export interface DashboardSource {
  readonly token: string;
  readonly runs: Runs;
  state(): DashboardState;
  /** Sends a request to the hub, as `curl` would. */
  emit(payload: object, ledgerEnv?: Values): Promise<EventRecord>;
}

type Kept = NonNullable<ReturnType<Runs['get']>>;

const MAX_BODY = 64 << 10;
const MAX_EMBEDDED_BYTES = 16 << 20;
const MAX_WATCHERS = 64;
const NOTICE_MS = 80;

function exportOf(state: DashboardState, { detail: run, outputs, summary }: Kept): ExportedRun {
  let room = MAX_EMBEDDED_BYTES;
  const files = run.artifacts.flatMap(({ path, size }) => {
    if (size > room) return [];
    room -= size;
    return [[path, readFileSync(join(outputs, path), 'base64')]];
  });
  const events = state.events.filter(({ id }) => id === run.event);
  const dispatches = state.dispatches.filter(
    (each) => each.run === run.name || (each.event && each.event === run.event),
  );
  const { source, services } = state;
  return { state: { source, services, events, dispatches, runs: [summary] }, run, files: Object.fromEntries(files) };
}

async function sendFile(response: ServerResponse, { detail, outputs }: Kept, path: string): Promise<void> {
  if (!detail.artifacts.some((artifact) => artifact.path === path))
    throw new HttpError(404, 'This run has no such file.');
  // A step wrote it, so a browser must never take it for a page of this origin.
  response.setHeader('content-type', path.endsWith('.png') ? 'image/png' : 'application/octet-stream');
  response.setHeader('content-security-policy', "sandbox; default-src 'none'");
  const name = encodeURIComponent(posix.basename(path)).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16)}`,
  );
  response.setHeader('content-disposition', `attachment; filename*=UTF-8''${name}`);
  await pipeline(createReadStream(join(outputs, path)), response);
}

function sendPage(response: ServerResponse, exported?: ExportedRun): void {
  const page = dashboardPage(exported);
  response.setHeader('content-type', 'text/html; charset=utf-8');
  send(response, 200, page);
}

async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  const body = await readBody(request, MAX_BODY);
  if (body.length > MAX_BODY) throw new HttpError(413, 'The body is too large.');
  try {
    const value: unknown = JSON.parse(body.toString() || '{}');
    if (isRecord(value)) return value;
  } catch {
    // Refused below.
  }
  throw new HttpError(400, 'The body must be a JSON object.');
}

/** The dashboard's page and API. Looking needs no token; acting does. */
export class DashboardRoutes {
  private readonly watchers = new Set<ServerResponse>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly source: DashboardSource) {}

  /** Tells the open pages to look again. A burst of changes is one notice. */
  changed(): void {
    if (this.watchers.size === 0 || this.timer) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      for (const watcher of this.watchers) if (!watcher.writableNeedDrain) watcher.write('data: changed\n\n');
    }, NOTICE_MS);
  }

  readonly handle: Handler = async (request, response) => {
    let parts: string[];
    try {
      parts = pathOf(request).split('/').map(decodeURIComponent);
    } catch {
      throw new HttpError(400, 'The path is not valid.');
    }
    const [, , , name, , file] = parts;
    const route = parts.map((part, index) => (index === 3 || index === 5 ? '*' : part)).join('/');
    const kept = (): Kept => {
      const found = this.source.runs.get(name ?? '');
      if (!found) throw new HttpError(404, 'There is no such run.');
      return found;
    };
    if (request.method === 'POST') {
      if (!hasToken(request, this.source.token))
        throw new HttpError(401, 'This needs the token that glyphwork dev printed.');
      return send(response, 200, await this.act(route, await readJson(request), kept));
    }
    if (request.method !== 'GET') throw new HttpError(405, 'Only GET and POST are served.');
    switch (route) {
      case '/':
        return sendPage(response);
      case '/api/state':
        return send(response, 200, this.source.state());
      case '/api/changes':
        return this.watch(response);
      case '/api/runs/*':
        return send(response, 200, kept().detail);
      case '/api/runs/*/export':
        return sendPage(response, exportOf(this.source.state(), kept()));
      case '/api/runs/*/files/*':
        return sendFile(response, kept(), file ?? '');
      default:
        throw new HttpError(404, 'Not found.');
    }
  };

  private async act(route: string, body: Record<string, unknown>, kept: () => Kept): Promise<object> {
    switch (route) {
      case '/api/emit':
        if (typeof body.glyphs !== 'string') throw new HttpError(400, '"glyphs" must be a string.');
        return this.source.emit({ glyphs_csv: glyphsFromArguments([body.glyphs]).join() });
      case '/api/run135':
        return this.source.emit({ glyphs_csv: RUN_135, rekor: body.rekor === true }, controlsEnv(body));
      case '/api/runs/*/stop':
        kept().run.stop();
        return {};
      case '/api/runs/*/answer': {
        if (typeof body.approve !== 'boolean') throw new HttpError(400, '"approve" must be true or false.');
        const answer = kept().run.waiting.get(`${body.path}`);
        if (!answer) throw new HttpError(409, 'That step is not waiting.');
        answer(body.approve);
        return {};
      }
      default:
        throw new HttpError(404, 'Not found.');
    }
  }

  private watch(response: ServerResponse): void {
    if (this.watchers.size >= MAX_WATCHERS) throw new HttpError(503, 'Too many pages are open.');
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('retry: 1000\ndata: connected\n\n');
    this.watchers.add(response);
    response.on('close', () => this.watchers.delete(response));
  }
}
