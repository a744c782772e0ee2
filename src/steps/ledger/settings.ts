import { InputError } from '../../../constructs/text/input-error.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** A PEM text, or the file that holds it. `name` is the setting that gave it. */
export type PemSource = { readonly name: string } & ({ readonly file: string } | { readonly text: string });

export interface Guardrails {
  readonly maxBytes: number;
  readonly allow: readonly string[];
  readonly deny: readonly string[];
}

export const PUBLIC_REKOR_URL = 'https://rekor.sigstore.dev';

export type Settings = ReturnType<typeof readSettings>;

export const splitList = (list = ''): string[] => list.split(',').flatMap((item) => item.trim() || []);

/**
 * Reads the settings of every ledger step, and reports all wrong ones at once. An empty variable is unset. `labels` has
 * the flags that stood in for variables, so that an error names what the user typed.
 */
export function readSettings(env: Environment, root = process.cwd(), labels: Environment = {}) {
  const problems: string[] = [];
  const label = (name: string): string => labels[name] ?? name;
  const text = (name: string): string | undefined => env[name]?.trim() || undefined;

  const flag = (name: string): boolean => {
    const value = text(name)?.toLowerCase() ?? 'false';
    if (value !== 'true' && value !== 'false') problems.push(`${name} is "${value}", but must be true or false.`);
    return value === 'true';
  };
  const number = (name: string, fallback: number, form: RegExp, expected: string): number => {
    const value = text(name) ?? `${fallback}`;
    if (!form.test(value)) problems.push(`${label(name)} is "${value}", but must be ${expected}.`);
    return Number(value.replace(/^v/, ''));
  };
  const milliseconds = (name: string, fallback: number): number =>
    1000 * number(name, fallback, /^(?=.*[1-9])\d{1,5}(\.\d+)?$/, 'a positive number of seconds');
  /** `route` is what the client adds itself, and what the service's own manual shows as part of the address. */
  const url = (name: string, route = /$/): string | undefined => {
    const value = text(name);
    // The value stays out of the message, as it may hold a password.
    if (value && !(/^https?:\/\//i.test(value) && URL.canParse(value))) {
      problems.push(`${label(name)} must be an http:// or https:// URL.`);
    }
    return value?.replace(/\/+$/, '').replace(route, '');
  };
  const pem = (name: string): PemSource | undefined => {
    const [file, value] = [text(`${name}_FILE`), text(name)];
    if (file) return { name: label(`${name}_FILE`), file };
    return value ? { name, text: value } : undefined;
  };

  const settings = {
    root,
    ledger: text('LEDGER_DIR'),
    outputs: text('OUTPUT_DIR'),
    schema: text('LEDGER_SCHEMA'),
    source: { repository: text('GITHUB_REPOSITORY'), commit: text('GITHUB_SHA') },
    initiator: text('GODKEY_IDENTITY') ?? text('EVENT_SENDER') ?? 'unknown',
    signing: {
      key: pem('SIGNING_KEY'),
      fulcioUrl: url('FULCIO_URL'),
      tokenFile: text('SIGSTORE_ID_TOKEN_FILE'),
      tsaUrl: url('TSA_URL'),
    },
    kubo: { url: url('IPFS_API_URL', /\/api\/v0(\/add)?$/), authorization: text('IPFS_API_AUTHORIZATION') },
    pinata: { url: url('PINATA_URL', /\/v3(\/files)?$/) ?? 'https://uploads.pinata.cloud', jwt: text('PINATA_JWT') },
    rekor: {
      url: url('REKOR_URL'),
      tilesUrl: url('REKOR_TILES_URL'),
      api: number('REKOR_API_VERSION', 1, /^v?[12]$/, '1 or 2') as 1 | 2,
      publicKey: pem('REKOR_PUBLIC_KEY'),
    },
    guardrails: {
      maxBytes: number('RESOLVER_MAX_BYTES', 10_485_760, /^\d+$/, 'a whole number of bytes'),
      allow: splitList(text('RESOLVER_ALLOW') ?? text('RESOLVER_ALLOW_GLOB')),
      deny: [...splitList(text('RESOLVER_DENY')), ...splitList(text('RESOLVER_DENY_GLOB'))],
    } satisfies Guardrails,
    resolveMissing: flag('RESOLVE_MISSING'),
    run135: {
      execute: flag('RUN135_EXECUTE'),
      dryRun: flag('RUN135_DRY_RUN'),
      pin: flag('RUN135_PIN'),
      rekor: flag('RUN135_REKOR'),
    },
    patience: {
      timeout: milliseconds('SERVICE_TIMEOUT_SECONDS', 60),
      backoff: milliseconds('SERVICE_BACKOFF_SECONDS', 1),
    },
  };
  if (problems.length > 0) throw new InputError(problems.join(' '));
  return settings;
}
