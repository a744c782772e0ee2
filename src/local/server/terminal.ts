// What `dev` prints: lines for a person, or one JSON object per line for a program.
import { stripVTControlCharacters } from 'node:util';
import { plain } from '../../steps/ledger/outcome.js';
import { isFailure, type RunNode } from '../workflows/model.js';
import type { DevObserver, Ready } from './dev-server.js';

type Print = (line: string) => void;

const MAX_LINE = 4096;

function seconds({ startedAt, finishedAt }: { startedAt?: number; finishedAt?: number }): string {
  return startedAt && finishedAt ? ` in ${((finishedAt - startedAt) / 1000).toFixed(1)} s` : '';
}

function banner({ source, dashboard, token, endpoints, curl, repo, services, unserved }: Ready): string[] {
  const pinning = [services.ipfs, services.pinata].filter(Boolean).join(', ');
  const rows = [
    ['Dashboard', dashboard],
    ...endpoints.map(({ type, url }) => [type === 'github' ? 'GitHub' : 'Webhook', url]),
    ...(endpoints.length === 0 ? [['Endpoints', 'none: these manifests have no GitHub or webhook source']] : []),
    ['Token', `${token} (also the webhook secret)`],
    ['Checkout', repo ? `a copy of ${repo}` : 'a sample ledger (--repo DIR for your own)'],
    ['Dispatches', services.github ?? 'captured'],
    ['Pinning', pinning || 'not configured'],
    ['Rekor', services.rekor ?? 'not configured'],
    ...(unserved.length > 0 ? [['Not served', unserved.join(', ')]] : []),
  ];
  return [
    `Ready: ${source}`,
    '',
    ...rows.map(([name = '', value]) => `  ${name.padEnd(11)} ${value}`),
    '',
    ...(curl ? [`  ${curl}`, ''] : []),
  ];
}

export function textObserver(write: Print): DevObserver {
  // Events and logs are other people's text, and a terminal obeys control characters.
  const print: Print = (line) => write(plain(line));
  const partial = new WeakMap<RunNode, string>();
  let [addresses, current] = ['', ''];
  const inRun = (run: string, line: string): void => {
    if (run !== current) print(`run ${(current = run)}`);
    print(`  ${line}`);
  };
  const logLine = (run: string, node: RunNode, line: string): void =>
    inRun(
      run,
      `  ${node.path || node.name} │ ${stripVTControlCharacters(line).replace(/\r$/, '').replaceAll('\t', '  ')}`,
    );

  return {
    loading: (source) => print(`Loading ${source}…`),
    ready(ready) {
      const lines = banner(ready);
      (lines.join() === addresses ? ['Reloaded.'] : lines).forEach(print);
      addresses = lines.join();
    },
    problem: (text) =>
      ['That change could not be loaded, so the version before it is still served:', ...text.split('\n')].forEach(
        print,
      ),
    event({ type, endpoint, verdict, notes }) {
      const lists = (['requested', 'unknown', 'allowed', 'denied'] as const).flatMap((name) =>
        verdict?.[name].length ? `${name} ${verdict[name].join(', ')}` : [],
      );
      print(`${type} ${verdict?.repository || endpoint}: ${[...lists, ...notes].join('; ') || 'accepted'}`);
      current = '';
    },
    note: (text) => print(`  ${text}`),
    request: ({ ok, captured, target, result }) =>
      print(`  → ${target}: ${captured && ok ? 'captured' : `${ok ? 'OK' : 'Failed'}, ${result}`}`),
    log(run, node, text) {
      const lines = `${partial.get(node) ?? ''}${text}`.split('\n');
      partial.set(node, (lines.at(-1)?.length ?? 0) > MAX_LINE ? '' : (lines.pop() ?? ''));
      for (const line of lines) if (line) logLine(run, node, line);
    },
    step(run, node) {
      const { type, path, name, phase, shown, message } = node;
      if (partial.get(node)) logLine(run, node, partial.get(node) ?? '');
      if (type === 'DAG' || type === 'Loop') return;
      if (shown) inRun(run, `- ${path || name} shown, not run. ${shown}`);
      else if (isFailure(phase)) inRun(run, `✗ ${path || name} ${phase}: ${message}`);
      else if (phase === 'Succeeded') inRun(run, `✓ ${path || name}${seconds(node)}`);
    },
    finished(run, outputs) {
      const shown = run.shown > 0 ? `; ${run.shown} shown and not run` : '';
      print(`${run.name} ${run.phase}${seconds(run)}${shown}${run.message ? `: ${run.message}` : ''}`);
      if (run.artifacts.length > 0) print(`  files, until dev stops: ${outputs}`);
      current = '';
    },
  };
}

export function jsonObserver(write: Print): DevObserver {
  const print = (type: string, fields: object): void => write(JSON.stringify({ type, ...fields }));
  return {
    loading: () => {},
    ready: (ready) => print('ready', ready),
    problem: (text) => print('problem', { text }),
    event: (event) => print('event', { event }),
    note: (text) => print('note', { text }),
    request: (request) => print('request', { request }),
    log: (run, { path }, text) => print('log', { run, path, text }),
    step: (run, { path, phase, message, shown }) => print('step', { run, path, phase, message, shown }),
    finished: (run, outputs) => print('run', { run, outputs }),
  };
}
