import { readFileSync } from 'node:fs';
import type { Jq } from 'jq-wasm';
import { messageOf } from '../../../../constructs/text/input-error.js';
import { ArgoError, Refusal } from '../refusal.js';
import { type Translation, translateRegex } from './regex.js';
import { rewrite } from './rewrite.js';

interface Job {
  readonly input: string;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** What as-gojq.jq writes when it ends a run. */
type Halt = { refuse: string } | { pattern: string; flags: string };

const [HALTED, MAX_PATTERNS] = [5, 500];

let runtime: Promise<Jq> | undefined;
let prelude: string | undefined;

/** Shared, since the dependencies of a hub use the same ones. */
const patterns = new Map<string, Translation>();

/** A jq program that gives gojq's answers, or refuses. */
export class JqProgram {
  private text?: string;
  private readonly queue: Job[] = [];

  constructor(private readonly source: string) {}

  /**
   * The first output for some JSON text, or `undefined` if there is none. Rejects with `ArgoError` or `Refusal`.
   * Compiling costs more than running, so calls that are made together share one run.
   */
  run(input: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.queue.push({ input, resolve, reject }) > 1) return;
      runtime ??= import('jq-wasm').then(({ loadJq }) => loadJq());
      runtime
        .then((jq) => this.drain(jq))
        .catch((error: unknown) => {
          for (const job of this.queue.splice(0)) job.reject(error);
        });
    });
  }

  private drain(jq: Jq): void {
    prelude ??= readFileSync(new URL('as-gojq.jq', import.meta.url), 'utf8');
    this.text ??= `${prelude}\ntry [first(${rewrite(this.source)})] catch {error: .}`;
    for (let learned = 0; this.queue.length > 0;) {
      const { stdout, stderr, exitCode } = this.execute(jq, this.text);
      for (const line of stdout.split('\n').filter(Boolean)) {
        const answer = JSON.parse(line) as unknown[] | { error: unknown };
        const job = this.queue.shift();
        if (Array.isArray(answer)) job?.resolve(answer[0]);
        else job?.reject(new ArgoError(typeof answer.error === 'string' ? answer.error : JSON.stringify(answer.error)));
        learned = 0;
      }
      if (this.queue.length === 0) return;
      if (exitCode !== HALTED || stderr[0] !== '{') {
        throw new Refusal(`jq that does not compile here: ${/error: (.*?)(?: at <|$)/m.exec(stderr)?.[1] ?? stderr}`);
      }
      try {
        const halt = JSON.parse(stderr) as Halt;
        if ('refuse' in halt) throw new Refusal(`${halt.refuse} in jq`);
        if (++learned > MAX_PATTERNS) throw new Refusal(`jq with over ${MAX_PATTERNS} regular expressions`);
        // Patterns can come from events, so the table must not grow for ever.
        if (learned === 1 && patterns.size > MAX_PATTERNS) patterns.clear();
        patterns.set(`${halt.flags}/${halt.pattern}`, translateRegex(halt.pattern, halt.flags));
      } catch (error) {
        this.queue.shift()?.reject(error);
        learned = 0;
      }
    }
  }

  private execute(jq: Jq, text: string): ReturnType<Jq['raw']> {
    const inputs = this.queue.map(({ input }) => input).join('\n');
    try {
      return jq.raw(inputs, text, ['-c', '--argjson', '_patterns', JSON.stringify(Object.fromEntries(patterns))]);
    } catch (error) {
      runtime = undefined;
      throw new Refusal(`jq that ran out of memory or stack here (${messageOf(error)})`);
    }
  }
}
