import { appendFileSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pLimit from 'p-limit';
import { Git } from '../../git/index.js';
import { below } from '../workflows/paths.js';

/** Stands in for GitHub's git server: every repository on it is the same copy of one folder, which is only read. */
export class GitHost {
  /** For `GITHUB_SERVER_URL`. */
  readonly url: string;
  private readonly root: string;
  private readonly source: string;
  private readonly git: Git;
  private readonly inTurn = pLimit(1);

  constructor(dir: string, source: string) {
    this.root = join(dir, 'github');
    this.source = source;
    this.url = pathToFileURL(this.root).href;
    this.git = new Git(join(dir, 'copy.git'), {
      identity: { name: 'glyphwork dev', email: 'glyphwork@localhost' },
      // Without the user's settings, no hook, filter or signing program runs.
      env: { PATH: process.env.PATH, HOME: dir, GIT_CONFIG_NOSYSTEM: '1' },
    });
    mkdirSync(this.git.dir);
  }

  /** Commits the folder as it is now, uncommitted changes included, to the copy's current branch. */
  snapshot(): Promise<string> {
    return this.inTurn(async () => {
      const { git, source } = this;
      if (!existsSync(join(git.dir, 'HEAD'))) await this.create();
      const parent = await this.resolve('HEAD');
      await git.run([`--work-tree=${source}`, 'add', '--all']);
      const tree = await git.run(['write-tree']);
      if (parent && tree === (await git.run(['rev-parse', `${parent}^{tree}`]))) return parent;
      const commit = await git.run(['commit-tree', ...(parent ? ['-p', parent] : []), '-m', 'The working tree', tree]);
      await git.run(['update-ref', 'HEAD', commit]);
      return commit;
    });
  }

  /** The commit that a ref or SHA names in the copy. */
  async resolve(revision: string): Promise<string | undefined> {
    if (revision.includes('\0')) return undefined;
    const { code, stdout } = await this.git.attempt([
      'rev-parse',
      '--verify',
      '--quiet',
      '--end-of-options',
      `${revision}^{commit}`,
    ]);
    return code === 0 ? stdout.trim() : undefined;
  }

  /** Makes the copy answer as `owner/repo`. */
  serveAs(repository: string): void {
    const link = below(this.root, `${repository}.git`);
    if (existsSync(link)) return;
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(this.git.dir, link, 'dir');
  }

  private async create(): Promise<void> {
    const { git, source } = this;
    if (existsSync(join(source, '.git'))) {
      await git.run(['clone', '--quiet', '--mirror', '--no-hardlinks', '--', source, '.']);
      await git.run(['config', '--remove-section', 'remote.origin']);
      // Files that are tracked although .gitignore names them stay tracked.
      if (await this.resolve('HEAD')) await git.run(['read-tree', 'HEAD']);
    } else {
      await git.run(['init', '--quiet', '--bare', '--template=', '--initial-branch=main']);
    }
    appendFileSync(
      join(git.dir, 'config'),
      '[uploadpack]\nallowAnySHA1InWant = true\nallowFilter = true\n[receive]\nautogc = false\n',
    );
  }
}
