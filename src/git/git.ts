import { execFile } from 'node:child_process';
import { type HttpAuth, httpSettings, type SshAuth, withSsh } from './auth.js';
import { atExit } from './temporary.js';

export interface Identity {
  readonly name: string;
  readonly email: string;
}

export interface GitOptions {
  /** @default - the user's own credential helpers */
  readonly http?: HttpAuth;
  /** @default - ssh as the user has set it up */
  readonly ssh?: SshAuth;
  /** Author and committer. @default - git's own settings */
  readonly identity?: Identity;
  /** Settings for every command, above those of any file. @default {} */
  readonly config?: Readonly<Record<string, string>>;
  /** @default process.env */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** For one command. @default 600000 */
  readonly timeoutMs?: number;
  /** Called for each command, before it gets its input. @default - nothing */
  readonly onSpawn?: (pid: number) => void;
}

export interface GitResult {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

export class GitError extends Error {
  override readonly name = 'GitError';
  readonly result: GitResult;

  constructor(command: string, result: GitResult) {
    const lines = `${result.stderr}\n${result.stdout}`.split(/[\r\n]+/).filter((line) => !/^(hint:|\s*$)/.test(line));
    super(`git ${command} failed: ${lines.join('\n')}`);
    this.result = result;
  }
}

/** Inherited from a hook, these aim git at another repository; the traces would print credentials. */
const NOT_INHERITED =
  /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|PREFIX|TRACE.*|CURL_VERBOSE|\w+_PATHSPECS)$/;

const USES_REMOTE = new Set(['clone', 'fetch', 'ls-remote', 'pull', 'push', 'submodule']);

/** Hides the user and password of every http(s) URL in a text. */
export const withoutUserInfo = (text: string): string => text.replace(/(https?:\/\/)[^/\s]*@/gi, '$1');

/** Real git in one folder. It never prompts, and paths are never patterns. */
export class Git {
  readonly dir: string;
  readonly #options: GitOptions;

  constructor(dir: string, options: GitOptions = {}) {
    this.dir = dir;
    this.#options = options;
  }

  /** Gives standard output without its last newline, or throws a {@link GitError}. */
  async run(args: readonly string[], input?: string | Buffer): Promise<string> {
    const result = await this.attempt(args, input);
    if (result.code !== 0) throw new GitError(args[0] ?? '', result);
    return result.stdout.replace(/\n$/, '');
  }

  /** Like {@link run}, for commands whose exit code is an answer. */
  attempt(args: readonly string[], input?: string | Buffer): Promise<GitResult> {
    const { ssh } = this.#options;
    return ssh && USES_REMOTE.has(args[0] ?? '')
      ? withSsh(ssh, (env) => this.#spawn(args, env, input))
      : this.#spawn(args, {}, input);
  }

  #environment(): Record<string, string | undefined> {
    const { http, identity, config = {}, env = process.env } = this.#options;
    const auth = http && httpSettings(http);
    const result: Record<string, string | undefined> = {
      ...Object.fromEntries(Object.entries(env).filter(([name]) => !NOT_INHERITED.test(name))),
      ...auth?.env,
      ...(identity && { GIT_AUTHOR_NAME: identity.name, GIT_AUTHOR_EMAIL: identity.email }),
      ...(identity && { GIT_COMMITTER_NAME: identity.name, GIT_COMMITTER_EMAIL: identity.email }),
      GIT_TERMINAL_PROMPT: '0',
      GIT_ASKPASS: '',
      GCM_INTERACTIVE: 'never',
      GIT_LITERAL_PATHSPECS: '1',
      LC_ALL: 'C',
    };
    let count = Number(env.GIT_CONFIG_COUNT) || 0;
    for (const [key, value] of [...Object.entries(config), ...(auth?.config ?? [])]) {
      result[`GIT_CONFIG_KEY_${count}`] = key;
      result[`GIT_CONFIG_VALUE_${count++}`] = value;
    }
    return { ...result, GIT_CONFIG_COUNT: String(count) };
  }

  #spawn(args: readonly string[], extra: Record<string, string>, input?: string | Buffer): Promise<GitResult> {
    const { http, timeoutMs: timeout = 600_000 } = this.#options;
    const hide = (text: string): string => withoutUserInfo(http?.token ? text.replaceAll(http.token, '***') : text);
    const options = { cwd: this.dir, env: { ...this.#environment(), ...extra }, timeout, maxBuffer: 1 << 30 };
    return new Promise((resolve, reject) => {
      const child = execFile('git', args, options, (error, stdout, stderr) => {
        finished();
        if (!error) resolve({ code: 0, stdout, stderr: hide(stderr) });
        else if (typeof error.code === 'number')
          resolve({ code: error.code, stdout: hide(stdout), stderr: hide(stderr) });
        else if (error.killed) reject(new Error(`git ${args[0]} did not finish in ${timeout / 1000} s.`));
        else {
          const why = error.code ?? error.signal;
          reject(new Error(`git could not run in ${this.dir} (${why}). Is git installed, and the folder there?`));
        }
      });
      const finished = atExit(() => child.kill());
      if (child.pid) this.#options.onSpawn?.(child.pid);
      child.stdin?.on('error', () => {}).end(input);
    });
  }
}
