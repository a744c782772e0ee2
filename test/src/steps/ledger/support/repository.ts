import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Ledger } from '../../../../../src/steps/ledger/files/ledger.js';
import { keygen } from '../../../../../src/steps/ledger/keygen.js';
import { readSettings } from '../../../../../src/steps/ledger/settings.js';
import { verify, type VerifyOptions } from '../../../../../src/steps/ledger/verify.js';
import { glyphwork, tempDir } from '../../../../support/cli.js';

export const OUT = 'truthlock/out';
export const LEDGER = `${OUT}/ΔLEDGER`;
export const SEAL = `${OUT}/ΔLEDGER_SEAL.json`;
export const HELLO_CID = 'bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e';

type Content = string | Buffer | object;
type Env = Record<string, string>;

/** A checkout with these scrolls, and a key pair outside it. It lasts as long as the running test. */
export class Repository {
  readonly root = tempDir();
  readonly key: string;
  readonly pub: string;
  readonly env: Env;

  constructor(scrolls: Record<string, Content> = { 'a.json': { scroll_name: 'a' } }, env: Env = {}) {
    for (const [name, content] of Object.entries(scrolls)) this.write(`${LEDGER}/${name}`, content);
    const stem = join(tempDir(), 'signer');
    keygen(stem);
    [this.key, this.pub] = [`${stem}.key`, `${stem}.pub`];
    this.env = { SIGNING_KEY_FILE: this.key, SERVICE_BACKOFF_SECONDS: '0.005', ...env };
  }

  path = (file: string): string => join(this.root, file);
  read = (file: string): Buffer => readFileSync(this.path(file));
  output = (name: string) => JSON.parse(this.read(`${OUT}/${name}`).toString());
  outputs = (pattern = /./): string[] => readdirSync(this.path(OUT)).filter((name) => pattern.test(name));

  write(file: string, content: Content): void {
    mkdirSync(dirname(this.path(file)), { recursive: true });
    const raw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(this.path(file), raw ? content : JSON.stringify(content));
  }

  /** The bytes of every file, by path. */
  snapshot(folder = '.'): Record<string, string> {
    const files: Record<string, string> = {};
    // Node's own recursion follows links in some versions.
    for (const entry of readdirSync(this.path(folder), { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) Object.assign(files, this.snapshot(path));
      else if (entry.isFile()) files[path] = readFileSync(this.path(path), 'latin1');
    }
    return files;
  }

  ledger = (env: Env = {}): Ledger => new Ledger(readSettings({ ...this.env, ...env }, this.root));
  verify = (options: VerifyOptions = {}) => verify(this.ledger(), { key: [this.pub], ...options });
  cli = (args: string[], env: Env = {}) => glyphwork(args, { cwd: this.root, env: { ...this.env, ...env } });
}

/** The settings that switch on every part of run135. */
export const FULL_RUN = { RUN135_EXECUTE: 'true', RUN135_PIN: 'true', RUN135_REKOR: 'true', RESOLVE_MISSING: 'true' };
