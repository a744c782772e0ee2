import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, renameSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { Artifact } from '../dashboard/model.js';
import { below } from '../workflows/paths.js';

/**
 * Moves what a step left at `from` to `name` in a run's outputs. The step may have put links in its way,
 * so nothing moves unless it is really inside `work`.
 */
export function keepOutput(work: string, from: string, outputs: string, name: string): void {
  if (!existsSync(from) || realpathSync(from) !== from || !from.startsWith(`${work}/`)) return;
  const to = below(outputs, name);
  if (existsSync(to)) return;
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
}

/** The regular files below a folder, less `*.tmp`, those nearest the top first. Only these are ever served. */
export function listFiles(dir: string): (Artifact & { readonly modified: number })[] {
  const files = [];
  const folders = existsSync(dir) ? [''] : [];
  for (const folder of folders) {
    for (const name of readdirSync(join(dir, folder)).toSorted()) {
      const path = posix.join(folder, name);
      const stats = lstatSync(join(dir, path), { throwIfNoEntry: false });
      if (stats?.isDirectory() && name !== '.git') folders.push(path);
      else if (stats?.isFile() && !name.endsWith('.tmp'))
        files.push({ path, size: stats.size, modified: stats.mtimeMs });
    }
  }
  return files;
}
