import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../constructs/text/input-error.js';

/** The folder itself, or the nearest above it that exists. Throws if a file is in the way of making it. */
export function nearestFolder(dir: string): string {
  if (!existsSync(dir)) return nearestFolder(dirname(dir));
  if (!statSync(dir).isDirectory()) throw new InputError(`${dir} is not a folder.`);
  return dir;
}
