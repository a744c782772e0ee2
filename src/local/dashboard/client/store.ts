import type { DashboardState, ExportedRun, RunDetail } from '../model.js';

const embedded = document.getElementById('exported')?.textContent;

/** The run that this page was exported with. Such a page has no server. */
export const exported = embedded ? (JSON.parse(embedded) as ExportedRun) : undefined;

interface Store {
  state?: DashboardState;
  /** The run that the current view shows. */
  run?: RunDetail;
  /** The task whose log is open, once the user has picked one. */
  task?: string;
  showSkipped: boolean;
  filter: string;
  online: boolean;
  token: string | null;
  error?: string;
}

export const store: Store = { ...exported, showSkipped: false, filter: '', online: true, token: null };

let render = (): void => {};

export function update(change: Partial<Store>): void {
  Object.assign(store, change);
  render();
}

export function setToken(token: string | null): void {
  if (token) sessionStorage.setItem('token', token);
  else sessionStorage.removeItem('token');
  update({ token });
}

/** `#/runs/name` as its view and run. */
export function route(): { view: string; name?: string } {
  const [, view, name] = location.hash.split('/');
  return { view: view || 'runs', name };
}

export const runUrl = (name: string): string => `/api/runs/${encodeURIComponent(name)}`;

/** Where a file of a run can be had. An export lacks those that were too large to embed. */
export function fileUrl(run: string, path: string): string | undefined {
  if (!exported) return `${runUrl(run)}/files/${encodeURIComponent(path)}`;
  const type = path.endsWith('.png') ? 'image/png' : 'application/octet-stream';
  return Object.hasOwn(exported.files, path) ? `data:${type};base64,${exported.files[path]}` : undefined;
}

async function get<T>(url: string): Promise<T | undefined> {
  const response = await fetch(url);
  return response.ok ? ((await response.json()) as T) : undefined;
}

async function load(): Promise<void> {
  try {
    const state = await get<DashboardState>('/api/state');
    const { view, name } = route();
    const wanted = name ?? state?.runs.find((run) => view !== 'ledger' || run.hasLedger)?.name;
    const run = wanted === undefined ? undefined : await get<RunDetail>(runUrl(wanted));
    update({ state, run, online: true, task: run?.name === store.run?.name ? store.task : undefined });
  } catch {
    update({ online: false });
  }
}

let loading = Promise.resolve();
let queued = false;

/** One load at a time, and at most one waiting, so that answers cannot arrive out of order or pile up. */
function refresh(): void {
  if (queued) return;
  queued = true;
  loading = loading.then(() => {
    queued = false;
    return load();
  });
}

/** Asks the server to do something. A refusal shows as a banner. */
export async function act<T>(url: string, body: object = {}): Promise<T | undefined> {
  try {
    const headers = { authorization: `Bearer ${store.token}`, 'content-type': 'application/json' };
    const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
    if (response.status === 401) setToken(null);
    if (!response.ok) throw new Error(await response.text());
    update({ error: undefined });
    return (await response.json()) as T;
  } catch (error) {
    update({ error: (error as Error).message });
    return undefined;
  }
}

export function connect(onChange: () => void): void {
  render = onChange;
  if (exported) return render();
  const arrive = (): void => {
    // The printed link carries the token in its fragment, which no request and no bookmark should keep.
    const given = new URLSearchParams(location.hash.slice(1)).get('token');
    if (given) history.replaceState(null, '', '#/runs');
    setToken(given ?? sessionStorage.getItem('token'));
    refresh();
  };
  addEventListener('hashchange', arrive);
  arrive();
  const changes = new EventSource('/api/changes');
  changes.onmessage = refresh;
  changes.onerror = () => update({ online: false });
}
