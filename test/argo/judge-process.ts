import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { program } from './programs.js';

/** What Argo's code answered in place of a result. A recovered panic starts with `panic:`. */
export class JudgeError extends Error {
  override readonly name = 'JudgeError';
}

interface Waiting {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

let child: ChildProcessWithoutNullStreams | undefined;
const waiting: Waiting[] = [];

/** The judge keeps Node alive only while it owes an answer, and ends when its stdin does. */
function holdOpen(hold: boolean): void {
  if (!child) return;
  for (const handle of [child, child.stdin, child.stdout, child.stderr] as unknown as Socket[]) {
    handle[hold ? 'ref' : 'unref']();
  }
}

function start(): ChildProcessWithoutNullStreams {
  const started = spawn(program('judge'), { env: { GOGC: '400' } });
  let notes = '';
  started.stderr.setEncoding('utf8').on('data', (text: string) => (notes = (notes + text).slice(-4000)));
  started.stdin.on('error', () => {});
  createInterface({ input: started.stdout }).on('line', (line) => {
    const { result, error } = JSON.parse(line) as { result?: unknown; error?: string };
    const caller = waiting.shift();
    if (error === undefined) caller?.resolve(result);
    else caller?.reject(new JudgeError(error));
    if (waiting.length === 0) holdOpen(false);
  });
  // Go cannot recover from everything, a stack overflow for one. The next call starts a new judge.
  started.on('close', (code, signal) => {
    child = undefined;
    for (const caller of waiting.splice(0)) caller.reject(new Error(`The judge ended (${signal ?? code}):\n${notes}`));
  });
  return started;
}

/** Asks the one judge of this process. Calls may overlap: they are answered in order. */
export function call<Result>(op: string, args: object): Promise<Result> {
  return new Promise((resolve, reject) => {
    const line = `${JSON.stringify({ op, args })}\n`;
    child ??= start();
    if (waiting.push({ resolve, reject }) === 1) holdOpen(true);
    child.stdin.write(line);
  });
}
