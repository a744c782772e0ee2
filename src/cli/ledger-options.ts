// What the ledger commands share. Each flag stands for the variable that a pod sets, and wins over it.
import type { Command } from 'commander';
import { InputError } from '../../constructs/text/input-error.js';
import { inChunks, jsonChunks } from '../steps/ledger/files/json.js';
import { Ledger } from '../steps/ledger/files/ledger.js';
import { type Outcome, plain } from '../steps/ledger/outcome.js';
import { PUBLIC_REKOR_URL, readSettings, type Settings } from '../steps/ledger/settings.js';
import { acceptSpellings } from './spellings.js';

type Flag = readonly [flags: string, variable: string, help: string];

export const FOLDERS: Flag[] = [
  ['--ledger <dir>', 'LEDGER_DIR', 'the scrolls; truthlock/out/ΔLEDGER by default'],
  ['--out <dir>', 'OUTPUT_DIR', 'reports, seals and proofs; truthlock/out by default'],
];
export const SCHEMA: Flag[] = [
  ['--schema <file>', 'LEDGER_SCHEMA', 'truthlock/schemas/ledger.schema.json by default, if it exists'],
];
export const SIGNER: Flag[] = [
  ['--key <file>', 'SIGNING_KEY_FILE', 'P-256 private key, as "glyphwork keygen" makes'],
  ['--fulcio-url <url>', 'FULCIO_URL', 'sign keyless, with a certificate from here'],
  ['--token-file <file>', 'SIGSTORE_ID_TOKEN_FILE', 'OIDC token for Fulcio'],
  ['--tsa-url <url>', 'TSA_URL', 'RFC 3161 authority that dates each signature'],
];
export const MAX_BYTES: Flag[] = [
  ['--max-bytes <n>', 'RESOLVER_MAX_BYTES', 'largest file to pin; 10485760 by default'],
];
export const PINNING: Flag[] = [
  ['--ipfs-url <url>', 'IPFS_API_URL', "Kubo's RPC address"],
  ['--resolve-missing', 'RESOLVE_MISSING', 'pin the scrolls that have no valid CID, and write it into them'],
  ...MAX_BYTES,
  ['--allow <globs>', 'RESOLVER_ALLOW', 'pin only these paths; repeatable or comma-separated'],
  ['--deny <globs>', 'RESOLVER_DENY', 'never pin these paths; adds to the variable, and wins over --allow'],
];
export const LOG: Flag[] = [
  ['--rekor-url <url>', 'REKOR_URL', 'the log'],
  ['--rekor-api <1|2>', 'REKOR_API_VERSION', "the log's API version; 1 by default"],
  ['--rekor-key <file>', 'REKOR_PUBLIC_KEY_FILE', "the log's public key"],
  ['--rekor-tiles-url <url>', 'REKOR_TILES_URL', 'where a v2 log serves its checkpoint, if not under /api/v2'],
];

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** What is logged in public stays there for good, so a variable alone never sends it. */
function withPublicLog(settings: Settings, consent: boolean): Settings {
  const { url } = settings.rekor;
  if (consent) return { ...settings, rekor: { ...settings.rekor, url: url ?? PUBLIC_REKOR_URL } };
  const host = url ? new URL(url).hostname : '';
  if (/(^|\.)(sigstore|sigstage)\.dev\.?$/.test(host)) {
    throw new InputError(`${host} is a public log, and its entries are permanent. Add --public.`);
  }
  return settings;
}

/** Adds the flags, and returns what opens the ledger with them. `logs` says whether this call would use the log. */
export function ledgerFlags(command: Command, flags: readonly Flag[], logs?: (settings: Settings) => boolean) {
  const options = flags.map(([names, variable, help]) => {
    const option = command.createOption(names, `${help} [${variable}]`);
    command.addOption(names.endsWith('<globs>') ? option.argParser(collect) : option);
    return [option, variable] as const;
  });
  if (logs) command.option('--public', `permit a permanent entry in a public log: ${PUBLIC_REKOR_URL} by default`);
  command.option('--json', 'print the result as JSON');
  acceptSpellings(command, { ledger: ['ledger-dir'], out: ['out-dir', 'output-dir', 'output'] });

  return (): Ledger => {
    const env = { ...process.env };
    const labels: Record<string, string | undefined> = {};
    for (const [option, variable] of options) {
      const value: unknown = command.getOptionValue(option.attributeName());
      if (value === undefined) continue;
      if (`${value}`.replace(/[\s,]/g, '') === '') throw new InputError(`${option.long} must not be empty.`);
      env[variable] = variable === 'RESOLVER_DENY' ? `${env[variable] ?? ''},${value}` : `${value}`;
      labels[variable] = option.long;
    }
    const settings = readSettings(env, process.cwd(), labels);
    return new Ledger(logs?.(settings) ? withPublicLog(settings, command.getOptionValue('public') === true) : settings);
  };
}

type Printable = Omit<Outcome, 'lines'> & { readonly lines: Iterable<string> };

function* asText(lines: Iterable<string>): Generator<string> {
  for (const line of lines) yield `${plain(line)}\n`;
}

/** Runs a step and prints its outcome. An error may quote a scroll or a service, so it is made harmless too. */
export async function report(command: Command, step: () => Promise<Printable>): Promise<void> {
  let outcome: Printable;
  try {
    outcome = await step();
  } catch (error) {
    if (error instanceof Error) error.message = plain(error.message);
    throw error;
  }
  if (!outcome.ok) process.exitCode = 1;
  const chunks = command.getOptionValue('json') ? jsonChunks(outcome.report) : inChunks(asText(outcome.lines));
  for (const chunk of chunks) await new Promise((resolve) => process.stdout.write(chunk, resolve));
}
