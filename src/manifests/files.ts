import { closeSync, openSync, readdirSync, readSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../constructs/text/decode.js';
import { InputError, messageOf } from '../../constructs/text/input-error.js';
import { MAX_FILE_BYTES } from './limits.js';

export const STDIN = '<stdin>';

const codeOf = (error: unknown): unknown => (error as NodeJS.ErrnoException).code;

export const unreadable = (path: string, error: unknown): InputError =>
  new InputError(
    codeOf(error) === 'ENOENT' ? `${path}: no such file or folder.` : `${path}: cannot be read (${messageOf(error)}).`,
  );

/** The YAML and JSON files under a folder, in a stable order. Hidden entries and `node_modules` are passed over. */
export function filesUnder(folder: string, visited = new Set<string>()): string[] {
  const real = realpathSync(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .toSorted()
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats?.isDirectory()) return filesUnder(path, visited);
      return (stats?.isFile() ?? true) && /\.(?:ya?ml|json)$/i.test(name) ? [path] : [];
    });
}

function readChunk(descriptor: number): Buffer {
  const chunk = Buffer.allocUnsafe(1 << 16);
  for (;;) {
    try {
      return chunk.subarray(0, readSync(descriptor, chunk));
    } catch (error) {
      if (codeOf(error) === 'EOF') return Buffer.alloc(0);
      if (codeOf(error) !== 'EAGAIN') throw error;
      // A pipe that does not block has nothing yet.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** Reads a file or standard input, and stops at the size limit: a pipe has no size to ask for. */
export function readLimited(file: string): string {
  const chunks: Buffer[] = [];
  let size = 0;
  let descriptor = 0;
  try {
    if (file !== STDIN) descriptor = openSync(file, 'r');
    for (let chunk = readChunk(descriptor); chunk.length > 0 && size <= MAX_FILE_BYTES; chunk = readChunk(descriptor)) {
      chunks.push(chunk);
      size += chunk.length;
    }
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
  if (size > MAX_FILE_BYTES) {
    throw new InputError(`${file}: larger than ${MAX_FILE_BYTES / 2 ** 20} MiB, which is the limit. Split the file.`);
  }
  return decodeText(Buffer.concat(chunks), file).text;
}
