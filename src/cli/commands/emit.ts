import type { Command } from 'commander';
import { repositoryProblem } from '../../../constructs/policy/repository.js';
import { InputError } from '../../../constructs/text/input-error.js';
import { glyphsFromArguments } from '../../local/emit/glyphs.js';
import { hubAddress, type HubOptions, sendToHub } from '../../local/emit/hub.js';
import { curl, glyphFields } from '../../testing/payloads.js';

interface Options extends HubOptions {
  readonly to?: string;
  readonly eventType?: string;
  readonly repository?: string;
  readonly ref?: string;
  readonly rekor: boolean;
  readonly targets?: string[];
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

const HELP = `
A hub's token comes from --token-file or GLYPHWORK_TOKEN. A running "glyphwork dev" is found with its token.
--to takes GH_TOKEN, GITHUB_TOKEN or a GitHub App (GH_APP_ID, GH_APP_KEY), and GITHUB_API_URL.

Examples:
  glyphwork emit ΔSEAL_ALL "mesh deploy"      sends ΔMESH_DEPLOY and ΔSEAL_ALL
  glyphwork emit seal-all --url https://hub.example.com/glyph
  glyphwork emit ΔSCAN_LAUNCH --to acme/site`;

async function toGitHub(to: string, payload: Record<string, unknown>, options: Options): Promise<object> {
  const { checkDispatch, GitHub } = await import('../../github/index.js');
  const eventType = options.eventType ?? (process.env.MESH_EVENT_TYPE || 'glyph');
  checkDispatch(to, eventType, payload);
  if (!options.dryRun) await GitHub.fromEnv().dispatch(to, eventType, payload);
  return { event_type: eventType, client_payload: payload };
}

async function emit(words: string[], options: Options): Promise<void> {
  const { to, repository, ref, targets, dryRun } = options;
  const glyphs = glyphsFromArguments(words);
  const problems = [to, repository, ...(targets ?? [])].flatMap(
    (name) => (name !== undefined && repositoryProblem(name)) || [],
  );
  if (problems.length > 0) throw new InputError(problems.join('\n'));
  if (options.eventType !== undefined && to === undefined) throw new InputError('--event-type needs --to.');
  const request = { glyphs, repository, ref, targets, rekor: options.rekor };

  const hub = to === undefined ? hubAddress(options) : undefined;
  const body = to === undefined ? curl(request).payload : await toGitHub(to, glyphFields(request), options);
  if (hub && !dryRun) await sendToHub(hub, body);

  const destination = hub?.url ?? to;
  if (options.json) console.log(JSON.stringify({ to: destination, glyphs, body, sent: !dryRun }, undefined, 2));
  else if (dryRun) console.log(`Would send to ${destination}: ${JSON.stringify(body)}`);
  else console.log(`Sent ${glyphs.join(' ')} to ${destination}. Its policy decides what runs.`);
}

export function configure(command: Command): void {
  const forHub = (flags: string, text: string) => command.createOption(flags, text).conflicts('to');
  command
    .argument('<glyph...>', 'tokens such as ΔSEAL_ALL, or their words: "seal all"')
    .addOption(forHub('--url <url>', "a hub's endpoint (default: GLYPHWORK_URL, else the running dev)"))
    .addOption(forHub('--token-file <file>', "holds the hub's bearer token"))
    .addOption(forHub('--repository <owner/name>', "whose policy and checkout to use (default: the hub's own)"))
    .addOption(forHub('--ref <ref>', 'what to check out (default: the default branch)'))
    .option('--to <owner/name>', 'send a repository_dispatch to this repository on GitHub')
    .option('--event-type <type>', 'with --to (default: MESH_EVENT_TYPE, else glyph)')
    .option('--no-rekor', 'do not log the reports in Rekor')
    .option('--targets <list>', "comma-separated; replaces the Mesh's targets", (list) =>
      list.split(/[\s,]+/).filter(Boolean),
    )
    .option('--dry-run', 'print the request, and send nothing')
    .option('--json', 'print JSON')
    .addHelpText('after', HELP)
    .action(emit);
}
