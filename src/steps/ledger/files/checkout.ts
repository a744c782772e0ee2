import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';

export interface Digest {
  readonly size: number;
  readonly sha256: string;
}

export const sha256 = (bytes: Uint8Array | string): string => createHash('sha256').update(bytes).digest('hex');

// Opening a FIFO would block, and a link could have been swapped in since it was looked at.
const READ = fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK;
const TEMPORARY = /^\.glyphwork-(\d+)\.tmp$/;
const scratch = Buffer.allocUnsafe(1 << 18);

/** A folder whose content is not trusted. Paths are relative to it, and no read or write leaves it. */
export class Checkout {
  private readonly root: string;
  private readonly folders = new Map<string, string>();
  private readonly swept = new Set<string>();

  constructor(root: string) {
    this.root = fs.realpathSync(root);
  }

  /** `path` in the form that reports use: relative, with forward slashes. */
  name(path: string): string {
    const name = relative(this.root, resolve(this.root, path));
    const parts = name.split(sep);
    if (isAbsolute(name) || parts[0] === '..' || parts.includes('.git')) {
      throw new InputError(`${path}: must be inside the current folder, and outside .git.`);
    }
    return parts.join('/') || '.';
  }

  /** Where a folder really is, or will be once it is made. */
  folder(path: string): string {
    let real = path === '.' ? this.root : this.folders.get(path);
    if (real) return real;
    const name = this.name(path);
    const place = this.locate(name);
    if (!fs.lstatSync(place, { throwIfNoEntry: false })) return place;
    try {
      real = fs.realpathSync(place);
      this.name(real);
    } catch {
      throw new InputError(`${name}: this symbolic link leads out of the checkout or nowhere. Make it a real folder.`);
    }
    if (!fs.statSync(real).isDirectory()) throw new InputError(`${name}: must be a folder, but is a file.`);
    this.folders.set(path, real);
    return real;
  }

  /** Where a file really is. Its own name is not followed. */
  locate(path: string): string {
    return join(this.folder(dirname(path)), basename(path));
  }

  isFile(path: string): boolean {
    return fs.lstatSync(this.locate(path), { throwIfNoEntry: false })?.isFile() ?? false;
  }

  exists(path: string): boolean {
    return fs.lstatSync(this.locate(path), { throwIfNoEntry: false }) !== undefined;
  }

  size(path: string): number {
    return this.open(path, (_fd, size) => size);
  }

  /** The whole file, or its first `limit` bytes. */
  read(path: string, limit = Infinity): Buffer {
    return this.open(path, (fd, size) => readStart(fd, Math.min(size, limit)));
  }

  /** Hashes a file of any size. One of at most `keep` bytes comes with the very bytes that were hashed. */
  digest(path: string, keep = -1): Digest & { readonly bytes?: Buffer } {
    return this.open(path, (fd, expected) => {
      if (expected <= keep) {
        const bytes = readStart(fd, expected);
        return { size: bytes.length, sha256: sha256(bytes), bytes };
      }
      const hash = createHash('sha256');
      let size = 0;
      for (let length; (length = fs.readSync(fd, scratch)) > 0; size += length) {
        hash.update(scratch.subarray(0, length));
      }
      return { size, sha256: hash.digest('hex') };
    });
  }

  /** Replaces a file atomically, and keeps its permissions. */
  write(path: string, chunks: Iterable<Uint8Array | string>): void {
    const target = this.locate(path);
    const folder = dirname(target);
    fs.mkdirSync(folder, { recursive: true });
    this.sweep(folder);
    const temporary = join(folder, `.glyphwork-${process.pid}.tmp`);
    const old = fs.lstatSync(target, { throwIfNoEntry: false });
    const fd = fs.openSync(temporary, 'wx');
    try {
      if (old?.isFile()) fs.fchmodSync(fd, old.mode & 0o777);
      for (const chunk of chunks) fs.writeFileSync(fd, chunk);
      fs.fsyncSync(fd);
      fs.renameSync(temporary, target);
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw new Error(`${path}: cannot be written (${messageOf(error)}).`);
    } finally {
      fs.closeSync(fd);
    }
  }

  /** Removes what a killed run left half-written. */
  private sweep(folder: string): void {
    if (this.swept.has(folder)) return;
    this.swept.add(folder);
    for (const name of fs.readdirSync(folder)) {
      const pid = Number(TEMPORARY.exec(name)?.[1]);
      if (pid && (pid === process.pid || !isAlive(pid))) fs.rmSync(join(folder, name), { force: true });
    }
  }

  private open<T>(path: string, use: (fd: number, size: number) => T): T {
    const file = this.locate(path);
    let fd: number;
    try {
      fd = fs.openSync(file, READ);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      throw new InputError(`${path}: ${WHY[code] ?? `cannot be read (${code})`}.`);
    }
    try {
      const stat = fs.fstatSync(fd);
      if (!stat.isFile()) throw new InputError(`${path}: is not a regular file.`);
      return use(fd, stat.size);
    } finally {
      fs.closeSync(fd);
    }
  }
}

const WHY: Record<string, string> = {
  ENOENT: 'does not exist, or its name is not valid UTF-8',
  ELOOP: 'is a symbolic link, and those are not followed',
};

function readStart(fd: number, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  for (let length; filled < size && (length = fs.readSync(fd, bytes, filled, size - filled, null)) > 0;) {
    filled += length;
  }
  return bytes.subarray(0, filled);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
