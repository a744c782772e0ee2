import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { InputError } from '../../../../constructs/text/input-error.js';
import type { Settings } from '../settings.js';
import { Checkout } from './checkout.js';
import { isOwnName } from './names.js';
import { Outputs } from './outputs.js';

export interface Listing {
  /** Regular `*.json` files, sorted. */
  readonly scrolls: string[];
  /** Links and special files that stand where a scroll or a folder of scrolls could. They are never opened. */
  readonly irregular: string[];
  /** Files that are no scrolls, less the hidden ones. */
  readonly others: string[];
}

/** A ledger in its checkout, with the outputs folder and the settings: what every step works on. */
export class Ledger {
  readonly checkout: Checkout;
  readonly outputs: Outputs;
  readonly dir: string;

  constructor(readonly settings: Settings) {
    this.checkout = new Checkout(settings.root);
    this.outputs = new Outputs(this.checkout, settings.outputs);
    this.dir = this.checkout.name(settings.ledger ?? 'truthlock/out/ΔLEDGER');
  }

  get exists(): boolean {
    return existsSync(this.checkout.folder(this.dir));
  }

  list(): Listing {
    if (!this.exists) {
      throw new InputError(
        `${this.dir}: there is no such folder. Put the scrolls there, or name their folder with --ledger or LEDGER_DIR.`,
      );
    }
    const outputs = this.checkout.folder(this.outputs.dir);
    const listing: Listing = { scrolls: [], irregular: [], others: [] };
    const folders = [this.dir];
    for (const folder of folders) {
      const real = this.checkout.folder(folder);
      if (!existsSync(real)) throw new InputError(`${folder}: this name is not valid UTF-8. Rename the folder.`);
      const inOutputs = real === outputs ? '' : `${relative(outputs, real).split(sep).join('/')}/`;
      for (const entry of readdirSync(real, { withFileTypes: true })) {
        if (entry.name === '.git' || isOwnName(inOutputs + entry.name)) continue;
        const path = folder === '.' ? entry.name : `${folder}/${entry.name}`;
        if (entry.isDirectory()) folders.push(path);
        else if (entry.name.endsWith('.json')) listing[entry.isFile() ? 'scrolls' : 'irregular'].push(path);
        else if (entry.isSymbolicLink() && leadsToFolder(join(real, entry.name))) listing.irregular.push(path);
        else if (!entry.name.startsWith('.')) listing.others.push(path);
      }
    }
    for (const paths of [listing.scrolls, listing.irregular, listing.others]) paths.sort();
    return listing;
  }
}

function leadsToFolder(link: string): boolean {
  try {
    return statSync(link).isDirectory();
  } catch {
    return false;
  }
}
