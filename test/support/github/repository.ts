import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** Content by path. `null` deletes the file. */
export type Files = Readonly<Record<string, string | Buffer | null>>;

export interface RepositoryOptions {
  /** @default false */
  readonly private?: boolean;
  /** @default 'main' */
  readonly defaultBranch?: string;
  /** The first commit. @default none: the repository is empty */
  readonly files?: Files;
}

export interface CommitOptions {
  /** Starts from the default branch if it is new. @default the default branch */
  readonly branch?: string;
  /** @default 'Update' */
  readonly message?: string;
}

/** Keeps the machine's git settings out. */
export const GIT_ENV = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

/** A bare git repository, read and written on disk. */
export class Repository {
  readonly isPrivate: boolean;
  readonly defaultBranch: string;

  constructor(
    /** `owner/name` */
    readonly name: string,
    readonly dir: string,
    readonly cloneUrl: string,
    options: RepositoryOptions = {},
  ) {
    this.isPrivate = options.private ?? false;
    this.defaultBranch = options.defaultBranch ?? 'main';
    mkdirSync(dir, { recursive: true });
    this.git('init', '--bare', '--template=', `--initial-branch=${this.defaultBranch}`);
    // GitHub serves a commit by its SHA, and partial clones.
    this.git('config', 'uploadpack.allowAnySHA1InWant', 'true');
    this.git('config', 'uploadpack.allowFilter', 'true');
    if (options.files) this.commit(options.files, { message: 'Start' });
  }

  isNamed(name: string): boolean {
    return name.toLowerCase() === this.name.toLowerCase();
  }

  /** Runs git in the repository and returns its trimmed output. */
  git(...args: string[]): string {
    return this.run(args).toString().trim();
  }

  /** The SHA of a branch, or undefined if there is none. */
  head(branch = this.defaultBranch): string | undefined {
    return this.git('for-each-ref', '--format=%(objectname)', `refs/heads/${branch}`) || undefined;
  }

  /** Returns the new commit's SHA. */
  commit(files: Files, { branch = this.defaultBranch, message = 'Update' }: CommitOptions = {}): string {
    const parent = this.head(branch) ?? this.head();
    const tree = this.withIndex(parent, (git) => {
      const entries = Object.entries(files).map(([path, content]) =>
        content === null
          ? `0 ${'0'.repeat(40)}\t${path}\0`
          : `100644 ${git(['hash-object', '-w', '--stdin'], content)}\t${path}\0`,
      );
      git(['update-index', '-z', '--index-info'], entries.join(''));
      return git(['write-tree']);
    });
    const sha = this.run(['commit-tree', tree, ...(parent ? ['-p', parent] : [])], message);
    this.git('update-ref', `refs/heads/${branch}`, sha.toString().trim());
    return sha.toString().trim();
  }

  /** Every path at a revision. */
  list(revision = this.defaultBranch): string[] {
    return this.git('ls-tree', '-rz', '--name-only', revision).split('\0').filter(Boolean);
  }

  bytes(path: string, revision = this.defaultBranch): Buffer {
    return this.run(['cat-file', 'blob', `${revision}:${path}`]);
  }

  read(path: string, revision = this.defaultBranch): string {
    return this.bytes(path, revision).toString();
  }

  /** Writes the files of a revision into a folder. */
  checkout(folder: string, revision = this.defaultBranch): void {
    mkdirSync(folder, { recursive: true });
    this.withIndex(revision, (git) => git([`--work-tree=${folder}`, 'checkout-index', '--all', '--force']));
  }

  private withIndex(
    revision: string | undefined,
    work: (git: (args: string[], input?: string | Buffer) => string) => string,
  ): string {
    const scratch = mkdtempSync(join(this.dir, 'index-'));
    const env = { GIT_INDEX_FILE: join(scratch, 'index') };
    try {
      if (revision) this.run(['read-tree', revision], undefined, env);
      return work((args, input) => this.run(args, input, env).toString().trim());
    } finally {
      rmSync(scratch, { recursive: true });
    }
  }

  private run(args: string[], input?: string | Buffer, env?: Record<string, string>): Buffer {
    const options = { input, env: { ...GIT_ENV, ...env }, stdio: 'pipe', maxBuffer: 1 << 28 } as const;
    return execFileSync('git', [`--git-dir=${this.dir}`, ...args], options);
  }
}
