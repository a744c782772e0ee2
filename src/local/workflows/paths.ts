import { chmodSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { isAbsolute, join, posix, relative, resolve, sep } from 'node:path';

/** `path` below `root`. Throws if it leads out. */
export function below(root: string, path: string): string {
  const full = resolve(root, path);
  const route = relative(root, full);
  if (route.split(sep)[0] === '..' || isAbsolute(route)) throw new Error(`the path "${path}" leads out of its folder.`);
  return full;
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Replaces each key where it starts a path, the longest first. A URL's path and a longer name do not count. */
function replacer(pairs: ReadonlyMap<string, string>): (text: string) => string {
  if (pairs.size === 0) return (text) => text;
  const choices = [...pairs.keys()].toSorted((a, b) => b.length - a.length).map(escaped);
  const pattern = new RegExp(`(?<=^|[\\s"'\`=:,;(<>@|]|file://)(?:${choices.join('|')})(?![\\w.-])`, 'g');
  return (text) => text.replace(pattern, (match) => pairs.get(match) ?? match);
}

/** A process cannot have mounts, so the container's paths are rewritten to folders on this machine, and back. */
export class PathMap {
  private readonly pairs = new Map<string, string>();

  add(containerPath: string, local: string): void {
    const path = posix.normalize(containerPath).replace(/\/$/, '');
    if (path) this.pairs.set(path, local);
  }

  /** Where an absolute path of the container is, if it is mapped. */
  find(containerPath: string): string | undefined {
    const path = posix.normalize(containerPath);
    const local = this.toLocal(path);
    return [...this.pairs.keys()].some((key) => `${path}/`.startsWith(`${key}/`)) ? local : undefined;
  }

  toLocal(text: string): string {
    return replacer(this.pairs)(text);
  }

  toContainer(text: string): string {
    return replacer(new Map([...this.pairs].map(([path, local]) => [local, path])))(text);
  }
}

/** Removes a folder that steps wrote in. Some tools leave their caches read-only. */
export async function removeFolder(dir: string): Promise<void> {
  const unlock = (folder: string): void => {
    chmodSync(folder, 0o700);
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      if (entry.isDirectory()) unlock(join(folder, entry.name));
    }
  };
  await rm(dir, { recursive: true, force: true }).catch(() => {
    unlock(dir);
    return rm(dir, { recursive: true, force: true });
  });
}
