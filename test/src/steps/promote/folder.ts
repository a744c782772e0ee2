import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readRules } from '../../../../constructs/delivery/promotion/read-rules.js';
import type { PromotionEdit } from '../../../../constructs/delivery/promotion/rules.js';
import { promote } from '../../../../src/steps/promote/promote.js';
import { tempDir } from '../../../support/cli.js';

export const DIGEST = `sha256:${'ab12'.repeat(16)}`;

export interface Folder {
  readonly dir: string;
  read(path: string): string;
  /** Runs the engine on it, and gives the files that changed. */
  promote(version: string, ...edits: PromotionEdit[]): Promise<readonly string[]>;
}

export function folder(files: Record<string, string | Buffer>): Folder {
  const dir = tempDir();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return {
    dir,
    read: (path) => readFileSync(join(dir, path), 'utf8'),
    async promote(version, ...edits) {
      const rules = readRules({ environments: [{ name: 'dev', edits }] }, 'rules');
      const { outcomes } = await promote(rules, { version }, { directory: dir, log: () => {} });
      return outcomes.flatMap((outcome) => outcome.files);
    },
  };
}

/** The text of one file after an edit. A second run must find nothing to do. */
export async function edited(file: string, text: string, version: string, edit: PromotionEdit): Promise<string> {
  const files = folder({ [file]: text });
  await files.promote(version, edit);
  const again = await files.promote(version, edit);
  if (again.length > 0) throw new Error('a rerun changed the file again');
  return files.read(file);
}
