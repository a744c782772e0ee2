import { InvalidArgumentError, Option, type Command } from 'commander';
import { readText } from '../../../constructs/text/decode.js';
import { InputError } from '../../../constructs/text/input-error.js';
import type { DevOptions } from '../../local/server/dev-server.js';
import { loadPrivateKey } from '../../steps/ledger/sigstore/keys.js';

interface Flags {
  readonly repo?: string;
  readonly port?: number;
  readonly token?: string;
  readonly key?: string;
  readonly secret?: readonly string[];
  readonly runCommands?: boolean;
  readonly githubApi?: string;
  readonly sendTo?: readonly string[];
  readonly ipfsUrl?: string;
  readonly pinataUrl?: string;
  readonly rekorUrl?: string;
  readonly rekorApi?: string;
  readonly rekorKey?: string;
  readonly maxProcesses: number;
  readonly history: number;
  readonly json?: boolean;
}

const between = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
};

function url(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text.replace(/\/+$/, '');
  throw new InvalidArgumentError('It must be an http:// or https:// URL.');
}

const repeated =
  (parse: (text: string) => string) =>
  (text: string, earlier: string[] = []) => [...earlier, parse(text)];

function credential(flag: string, variable: string): string {
  const value = process.env[variable]?.trim().replace(/^bearer\s+/i, '');
  if (!value || !/^[\x21-\x7e]+$/.test(value)) throw new InputError(`${flag} needs a token in ${variable}.`);
  return value;
}

function secretsOf(flags: readonly string[] = []): Record<string, Record<string, string>> {
  const secrets: Record<string, Record<string, string>> = {};
  for (const flag of flags) {
    const [, name, key, file] = /^([a-z\d.-]+)\/([\w.-]+)=(.+)$/.exec(flag) ?? [];
    if (!name || !key || !file) throw new InputError('--secret takes NAME/KEY=FILE.');
    secrets[name] = { ...secrets[name], [key]: readText(file) };
  }
  return secrets;
}

function optionsOf(path: string | undefined, flags: Flags): DevOptions {
  const { token, githubApi, ipfsUrl, pinataUrl, rekorUrl } = flags;
  if (token !== undefined && !/^[\w.~+/=-]+$/.test(token)) {
    throw new InputError(
      'the token (--token or GLYPHWORK_TOKEN) must be one word of letters, digits and . _ ~ + / = -',
    );
  }
  if (!rekorUrl && (flags.rekorApi ?? flags.rekorKey))
    throw new InputError('--rekor-api and --rekor-key need --rekor-url.');
  return {
    ...flags,
    path,
    runCommands: flags.runCommands ?? false,
    key: flags.key === undefined ? undefined : loadPrivateKey({ name: '--key', file: flags.key }),
    secrets: secretsOf(flags.secret),
    github: githubApi ? { url: githubApi, token: credential('--github-api', 'GITHUB_TOKEN') } : undefined,
    origins: flags.sendTo?.map((each) => new URL(each).origin),
    services: {
      ...(ipfsUrl && { IPFS_API_URL: ipfsUrl, IPFS_API_AUTHORIZATION: process.env.IPFS_API_AUTHORIZATION ?? '' }),
      ...(pinataUrl && { PINATA_URL: pinataUrl, PINATA_JWT: credential('--pinata-url', 'PINATA_JWT') }),
      ...(rekorUrl && {
        REKOR_URL: rekorUrl,
        REKOR_API_VERSION: flags.rekorApi ?? '1',
        REKOR_PUBLIC_KEY: flags.rekorKey ? readText(flags.rekorKey) : '',
        REKOR_PUBLIC_KEY_FILE: '',
      }),
    },
  };
}

export function configure(command: Command): void {
  command
    .description(
      'Serves the EventSources and a dashboard on loopback, and runs each triggered Workflow as local processes. Nothing leaves this machine unless a flag names where it may go.',
    )
    .argument('[path]', 'manifests, or a folder with a cdk8s.yaml (default: this project, else the example hub)')
    .option('--repo <dir>', 'check out a copy of this folder (default: a sample ledger)')
    .option('--run-commands', 'run your own container commands on this machine, without their images')
    .option(
      '--port <port>',
      "the dashboard's port, 12080 by default; 0 takes free ports for everything",
      between(0, 65535),
    )
    .addOption(
      new Option('--token <token>', 'the bearer token and webhook secret (default: a random one)').env(
        'GLYPHWORK_TOKEN',
      ),
    )
    .option('--key <file>', 'sign with this P-256 key (default: a throw-away one)')
    .option('--secret <name/key=file>', "a Secret's real value; repeatable", repeated(String))
    .option('--github-api <url>', 'send dispatches here, with the token in GITHUB_TOKEN', url)
    .option('--send-to <origin>', 'let HTTP triggers reach this origin; repeatable', repeated(url))
    .option('--ipfs-url <url>', "pin at this Kubo's RPC address", url)
    .option('--pinata-url <url>', 'pin at Pinata (https://uploads.pinata.cloud), with the token in PINATA_JWT', url)
    .option('--rekor-url <url>', "log in this Rekor; a public log's entries are permanent", url)
    .addOption(new Option('--rekor-api <version>', "the log's API version, 1 by default").choices(['1', '2']))
    .option('--rekor-key <file>', "the log's public key")
    .option('--max-processes <n>', 'how many steps run at once', between(1, 256), 8)
    .option(
      '--history <n>',
      'how many events and finished runs are kept, and how many runs may be unfinished',
      between(1, 10_000),
      200,
    )
    .option('--json', 'print one JSON object per line')
    .action(async (path: string | undefined, flags: Flags) => {
      const options = optionsOf(path, flags);
      const stopping = new AbortController();
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
        // A second signal does not wait for steps to end. Leaving kills them.
        process.on(signal, () => (stopping.signal.aborted ? process.exit(130) : stopping.abort()));
      }
      const { serveDev } = await import('../../local/server/dev-server.js');
      const { jsonObserver, textObserver } = await import('../../local/server/terminal.js');
      await serveDev(options, (flags.json ? jsonObserver : textObserver)(console.log), stopping.signal);
    });
}
