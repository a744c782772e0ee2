import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { posix } from 'node:path';
import { InputError } from '../../../../constructs/text/input-error.js';
import { isRecord } from '../../../../constructs/text/record.js';
import type { Checkout } from './checkout.js';
import { jsonChunks, parseJson } from './json.js';
import { FILES, FORMAT_VERSION, logReceiptName, proofName, supersededName } from './names.js';

export interface Stamp {
  readonly version: number;
  readonly timestamp: string;
}

const stamp = <T>(content: T, timestamp = new Date().toISOString()): Stamp & T => ({
  version: FORMAT_VERSION,
  timestamp,
  ...content,
});

/** The outputs folder. Names are relative to it. */
export class Outputs {
  readonly dir: string;

  constructor(
    private readonly checkout: Checkout,
    dir = 'truthlock/out',
  ) {
    this.dir = checkout.name(dir);
    checkout.folder(this.dir);
  }

  path(name: string): string {
    return posix.join(this.dir, name);
  }

  has(name: string): boolean {
    return this.checkout.isFile(this.path(name));
  }

  list(): string[] {
    const folder = this.checkout.folder(this.dir);
    return existsSync(folder) ? readdirSync(folder).sort() : [];
  }

  isLogged(sha256: string): boolean {
    return this.has(proofName(sha256)) || this.has(logReceiptName(sha256));
  }

  /** Reads a file in one of our own formats, if it is there. */
  read(name: string): Record<string, unknown> | undefined {
    if (!this.has(name)) return undefined;
    const path = this.path(name);
    const content = parseJson(this.checkout.read(path), path);
    if (!isRecord(content) || content.version !== FORMAT_VERSION) {
      throw new InputError(
        `${path}: not in format version ${FORMAT_VERSION}. It is damaged, or needs a later release of glyphwork.`,
      );
    }
    return content;
  }

  /** Writes a file. If it replaces bytes that a seal, proof or pin vouches for, those are kept under `superseded`. */
  write(name: string, chunks: Iterable<Uint8Array | string>): string {
    const path = this.path(name);
    if (this.has(name)) {
      const { sha256 } = this.checkout.digest(path);
      if (name === FILES.seal || this.isVouchedFor(sha256)) {
        this.checkout.write(this.path(supersededName(sha256)), [this.checkout.read(path)]);
      }
    }
    this.checkout.write(path, chunks);
    return path;
  }

  /** Writes `content` with the format's version and the time. */
  report<T extends object>(name: string, content: T): Stamp & T {
    const stamped = stamp(content);
    this.write(name, jsonChunks(stamped));
    return stamped;
  }

  /** Like {@link report}, but a file that would differ only in its time stays, so a retry logs and pins nothing new. */
  stableReport<T extends object>(name: string, content: T): Stamp & T {
    if (this.has(name)) {
      const path = this.path(name);
      const before = stamp(content, /"timestamp": "([^"]+)"/.exec(this.checkout.read(path, 100).toString())?.[1]);
      if (this.holds(name, before)) return before;
    }
    return this.report(name, content);
  }

  /** Whether the file is, byte for byte, what writing this JSON would make it. */
  holds(name: string, content: object): boolean {
    const hash = createHash('sha256');
    for (const chunk of jsonChunks(content)) hash.update(chunk);
    return hash.digest('hex') === this.checkout.digest(this.path(name)).sha256;
  }

  /** Whether a proof or a pin names these bytes. */
  isVouchedFor(sha256: string): boolean {
    return this.isLogged(sha256) || this.isPinned(sha256);
  }

  private isPinned(sha256: string): boolean {
    return this.has(FILES.receipts) && this.checkout.read(this.path(FILES.receipts)).includes(sha256);
  }
}
