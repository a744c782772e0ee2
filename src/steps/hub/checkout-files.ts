import { closeSync, lstatSync, openSync, readdirSync, readSync, type Stats } from 'node:fs';
import { join } from 'node:path';

// A glyph may have run the repository's own code, so nothing here follows a link or opens a pipe.

/** What is at a relative path, unless a link is on the way to it. */
function entryAt(path: string): Stats | undefined {
  let stats: Stats | undefined;
  let at = '';
  for (const name of path.split('/')) {
    if (stats && !stats.isDirectory()) return undefined;
    at = join(at, name);
    stats = lstatSync(at, { throwIfNoEntry: false });
    if (!stats) return undefined;
  }
  return stats;
}

export const exists = (path: string): boolean => entryAt(path) !== undefined;

/** The start of a regular file, or nothing. */
export function readStart(path: string, bytes: number): string {
  if (!entryAt(path)?.isFile()) return '';
  const buffer = Buffer.alloc(bytes);
  const file = openSync(path, 'r');
  try {
    return buffer.toString('utf8', 0, readSync(file, buffer));
  } finally {
    closeSync(file);
  }
}

function* walk(dir: string): Generator<string> {
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    const path = join(dir, entry.name);
    if (entry.isDirectory() && entry.name !== '.git') yield* walk(path);
    else if (entry.isFile() && !entry.name.endsWith('.tmp')) yield path;
  }
}

/** The regular files below the folders, less `*.tmp`. */
export const filesBelow = (dirs: readonly string[]): string[] =>
  [...new Set(dirs.flatMap((dir) => (entryAt(dir)?.isDirectory() ? [...walk(dir)] : [])))].toSorted();
