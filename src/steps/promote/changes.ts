import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { FILE_HEADERS_ONLY, formatPatch, structuredPatch } from 'diff';
import { pathProblem } from '../../../constructs/delivery/promotion/names.js';
import { decodeText, encodeText } from '../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { didYouMean } from '../../../constructs/text/nearest.js';

interface Content {
  readonly text: string;
  encode(text: string): Buffer;
}

const nonAscii = (text: string): string => text.replace(/\p{ASCII}/gu, '');

/** A file in an unknown code page can still take an edit that touches only ASCII. */
function decode(bytes: Buffer, path: string): Content {
  try {
    const decoded = decodeText(bytes, path);
    return { text: decoded.text, encode: (text) => encodeText({ ...decoded, text }) };
  } catch (error) {
    const before = bytes.toString('latin1');
    const encode = (text: string): Buffer => {
      if (nonAscii(text) !== nonAscii(before)) throw error;
      return Buffer.from(text, 'latin1');
    };
    return { text: before, encode };
  }
}

/** Edits to the files below one folder. Nothing reaches the disk until {@link write}. */
export class Changes {
  readonly root: string;
  readonly #staged = new Map<string, { before?: Buffer; after: Buffer }>();
  #listing?: string[];

  constructor(root: string) {
    if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(`${root} is not a folder.`);
    this.root = realpathSync(root);
  }

  /** Every regular file. Links are not followed. */
  list(): string[] {
    const walk = (dir: string): string[] =>
      readdirSync(join(this.root, dir), { withFileTypes: true }).flatMap((entry) => {
        if (entry.name === '.git') return [];
        return entry.isDirectory() ? walk(`${dir}${entry.name}/`) : entry.isFile() ? [dir + entry.name] : [];
      });
    return (this.#listing ??= walk('').toSorted());
  }

  /** The path without links. Throws if it, or a link on the way, leads out of the folder. */
  resolve(path: string): string {
    const problem = pathProblem(path);
    if (problem) throw new Error(problem);
    const full = join(this.root, path);
    const real = existsSync(full) ? realpathSync(full) : join(this.root, this.resolve(dirname(path)), basename(full));
    const inside = relative(this.root, real).split(sep).join('/') || '.';
    if (pathProblem(inside) || lstatSync(real, { throwIfNoEntry: false })?.isSymbolicLink()) {
      throw new Error(`"${path}" is a link that leaves the checkout.`);
    }
    return inside;
  }

  kind(path: string): 'file' | 'folder' | undefined {
    const stats = statSync(join(this.root, this.resolve(path)), { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  }

  read(path: string): string {
    return this.#content(path).text;
  }

  /** Stages `text` as the new content of `path`, or of `target` in the encoding of `path`. */
  set(path: string, text: string, target = path): void {
    const after = this.#content(path).encode(text);
    const real = this.resolve(target);
    const before = this.kind(real) && readFileSync(join(this.root, real));
    this.#staged.set(real, { before, after });
  }

  /** The files whose bytes differ. */
  get paths(): string[] {
    return this.#changed().map(([path]) => path);
  }

  /** The files that an edit found as it wants them. */
  get settled(): string[] {
    return [...this.#staged].flatMap(([path, { before, after }]) => (before?.equals(after) ? path : []));
  }

  diff(): string {
    const text = (bytes: Buffer | undefined, path: string): string => (bytes ? decode(bytes, path).text : '');
    const patches = this.#changed().map(([path, { before, after }]) => {
      const names = [before ? `a/${path}` : '/dev/null', `b/${path}`] as const;
      const patch = structuredPatch(...names, text(before, path), text(after, path), undefined, undefined, {
        context: 3,
      });
      return formatPatch(patch, FILE_HEADERS_ONLY);
    });
    return patches.join('');
  }

  /** Writes every file or none. */
  write(): void {
    const files = this.#changed().map(([path, content]) => {
      const file = join(this.root, path);
      return { ...content, file, temporary: join(dirname(file), `.glyphwork-${randomUUID()}`) };
    });
    try {
      for (const { file, temporary, before, after } of files) {
        writeFileSync(temporary, after);
        if (before) chmodSync(temporary, statSync(file).mode);
      }
      for (const { file, temporary } of files) renameSync(temporary, file);
    } catch (error) {
      for (const { temporary } of files) rmSync(temporary, { force: true });
      this.restore();
      throw new Error(`no file was changed, because one cannot be written: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Undoes {@link write}. */
  restore(): void {
    for (const [path, { before }] of this.#changed()) {
      const file = join(this.root, path);
      if (!before) rmSync(file, { force: true });
      else if (!readFileSync(file).equals(before)) writeFileSync(file, before);
    }
  }

  #changed(): [string, { before?: Buffer; after: Buffer }][] {
    return [...this.#staged].filter(([, { before, after }]) => !before?.equals(after));
  }

  #content(path: string): Content {
    const real = this.resolve(path);
    const staged = this.#staged.get(real);
    if (!staged && this.kind(real) !== 'file')
      throw new Error(`there is no such file.${didYouMean(path, this.list())}`);
    return decode(staged?.after ?? readFileSync(join(this.root, real)), path);
  }
}
