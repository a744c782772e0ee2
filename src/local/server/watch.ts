import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_ENTRIES = 5000;
const MAX_HASHED_BYTES = 1 << 20;
const PASSED_OVER = new Set(['.git', 'node_modules']);

/**
 * Gives a function that sums up the files at `root`. It goes by content, because an app's build rewrites files as
 * they were, and it polls, because Node's recursive watch on Linux walks all of `node_modules`.
 */
export function fingerprinter(root: string, except?: string): () => string {
  let known = new Map<string, string>();
  return () => {
    const seen = new Map<string, string>();
    const whole = createHash('sha256');
    const paths = [root];
    for (const [index, path] of paths.entries()) {
      if (index >= MAX_ENTRIES) break;
      try {
        const stats = statSync(path);
        if (stats.isDirectory()) {
          const names = readdirSync(path).filter((name) => !PASSED_OVER.has(name) && join(path, name) !== except);
          for (const name of names.toSorted()) paths.push(join(path, name));
        } else if (stats.isFile()) {
          const stamp = `${path} ${stats.size} ${stats.mtimeMs}`;
          const content =
            known.get(stamp) ??
            (stats.size > MAX_HASHED_BYTES ? stamp : createHash('sha256').update(readFileSync(path)).digest('hex'));
          seen.set(stamp, content);
          whole.update(`${path} ${content}\n`);
        }
      } catch {
        // It went away while it was being read.
      }
    }
    known = seen;
    return whole.digest('hex');
  };
}
