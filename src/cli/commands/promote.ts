import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import type { RequestFlags } from '../../steps/promote/ways/request.js';
import { acceptSpellings } from '../spellings.js';

interface Flags extends RequestFlags {
  readonly dockerImageTag?: string;
  readonly send?: string;
  readonly checksTimeout: number;
  readonly checksInterval: number;
  readonly ifNoMatchFail?: boolean;
  readonly ifWellKnownVarsMissingFail?: boolean;
  readonly dump?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

/** The names that the replaced tools give to the same flags. */
const ALIASES: Record<string, string[]> = {
  'docker-image-tag': ['tag', 'value', 'version'],
  message: ['commit-message'],
  environment: ['target-stack', 'env'],
  repo: ['repository'],
  'register-custom-regexes': ['custom-regexes'],
  'register-custom-variables': ['custom-variables'],
  'if-no-match-fail': ['require-at-least-one-change'],
  'if-well-known-vars-missing-fail': ['require-one-well-known-var'],
};

const EXAMPLES = `
Examples:
  glyphwork promote 1.4.0-dev --rules promotion.yaml --dry-run
  glyphwork promote 1.4.0-dev --send acme/gitops --git-branch main
  GLOBAL_CONFIG=gitops-actions.yaml APP_NAME=web VALUE=1.4.0 glyphwork promote
  KUSTOMIZE_IMAGE_NAME=acme/web KUSTOMIZE_DIR=web/dev DEPLOY_TAG=1.4.0 \\
    DEPLOY_REPO_URL=git@github.com:acme/gitops.git glyphwork promote

Credentials come only from the environment: GH_TOKEN, or GH_APP_ID and GH_APP_KEY, for GITHUB_SERVER_URL;
DEPLOY_SSH_PRIVATE_KEY with DEPLOY_SSH_KNOWN_HOSTS for SSH; DEPLOY_REPO_TOKEN for another HTTP host.`;

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function seconds(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number of seconds above 0.');
  return Number(text);
}

const printJson = (value: unknown): void => console.log(JSON.stringify(value, null, 2));

/** A value with a line break goes between delimiters that it cannot hold. */
function outputLine([name, value]: [string, string]): string {
  const delimiter = `end-${randomUUID()}`;
  return /[\r\n]/.test(value) ? `${name}<<${delimiter}\n${value}\n${delimiter}\n` : `${name}=${value}\n`;
}

function appendOutputs(lines: string): void {
  try {
    if (process.env.GITHUB_OUTPUT) appendFileSync(process.env.GITHUB_OUTPUT, lines);
  } catch (error) {
    throw new InputError(`GITHUB_OUTPUT cannot be written (${messageOf(error)}).`);
  }
}

async function send(repository: string, flags: Flags): Promise<void> {
  const { UPDATE_EVENT_TYPE: type } = await import('../../../constructs/delivery/promotion/version.js');
  const { checkDispatch, GitHub } = await import('../../github/index.js');
  const { dispatchPayload } = await import('../../steps/promote/ways/dispatch.js');
  const { readRelease } = await import('../../steps/promote/ways/request.js');
  const payload = dispatchPayload(readRelease(flags, process.env));
  checkDispatch(repository, type, payload);
  if (!flags.dryRun) await GitHub.fromEnv().dispatch(repository, type, payload);
  if (flags.json || flags.dryRun)
    printJson({ repository, event_type: type, client_payload: payload, sent: !flags.dryRun });
  else console.log(`sent ${type} to ${repository}`);
}

async function run(flags: Flags): Promise<void> {
  const { readRequest } = await import('../../steps/promote/ways/request.js');
  const { rules, release, only } = readRequest(flags, process.env, (line) => console.error(`warning: ${line}`));
  if (flags.ifWellKnownVarsMissingFail && !(release.version ?? release.gitTag ?? release.branch)) {
    throw new InputError('none of docker_image_tag, git_tag and git_branch is set.');
  }
  const { directory, commit, dryRun } = flags;
  if (flags.dump) {
    const { describeMappings } = await import('../../steps/promote/ways/mappings.js');
    const { variablesOf } = await import('../../steps/promote/release.js');
    const { withoutUserInfo } = await import('../../git/index.js');
    const { stringify } = await import('yaml');
    const edit = flags.mappings === undefined ? undefined : rules.environments[0]?.edits[0];
    const shown =
      edit && 'mappings' in edit
        ? describeMappings(edit, variablesOf(release), rules.repository ? undefined : (directory ?? '.'))
        : { ...rules, repository: rules.repository && withoutUserInfo(rules.repository) };
    return flags.json ? printJson(shown) : console.log(stringify(shown, { aliasDuplicateObjects: false }).trimEnd());
  }

  const { promote } = await import('../../steps/promote/promote.js');
  const { outputsOf } = await import('../../steps/promote/result.js');
  (await import('../../git/index.js')).exitOnSignals();
  const waiting = { timeoutMs: flags.checksTimeout * 1000, intervalMs: flags.checksInterval * 1000 };
  // Found out now, and not after the push.
  appendOutputs('');
  const result = await promote(rules, release, { directory, commit, dryRun, only, waiting });
  const outputs = outputsOf(result);
  appendOutputs(Object.entries(outputs).map(outputLine).join(''));
  if (flags.json) printJson({ matched: result.matched, outcomes: result.outcomes, outputs });
  else if (dryRun) process.stdout.write(result.outcomes.map(({ diff }) => diff).join(''));
  else if (flags.mappings !== undefined) console.log(`total_modified_files=${outputs.total_modified_files}`);
  if (flags.ifNoMatchFail && !result.matched) {
    console.error('glyphwork: nothing matched, so nothing was changed.');
    process.exitCode = 3;
  }
}

export function configure(command: Command): void {
  command
    .argument('[version]', 'a tag, a digest, or a whole image reference')
    .optionsGroup('The version:')
    .option('--docker-image-tag <version>', 'the same as the argument (env: DOCKER_IMAGE_TAG, VALUE, DEPLOY_TAG)')
    .option('--git-branch <name>', 'the branch that it was built from (env: GIT_BRANCH)')
    .option('--git-tag <name>', 'the git tag that it was built from (env: GIT_TAG)')
    .option('-m, --message <text>', 'the commit message')
    .option('--event <file>', 'take these from an update-gitops-repo dispatch (env: GITHUB_EVENT_PATH)')
    .addOption(
      new Option('--send <owner/repo>', 'only send them there as such a dispatch').conflicts([
        'rules',
        'mappings',
        'repo',
        'globalConfig',
        'appConfig',
        'dump',
      ]),
    )
    .optionsGroup('What to change:')
    .option('--rules <file>', 'environments and their edits, in YAML or JSON')
    .option('--global-config <file>', 'a GitOpsConfig for every app (env: GLOBAL_CONFIG)')
    .option('--app-config <file>', "an app's own GitOpsConfig (env: APP_CONFIG)")
    .option('--app-name <name>', 'the app, unless its file names one (env: APP_NAME)')
    .option('--mappings <text>', 'var==regex {THEN_UPDATE_FILES} glob=regex_name …')
    .option('-e, --environment <name>', 'only this environment or stack; repeatable (env: TARGET_STACK)', collect)
    .optionsGroup('Where:')
    .option('--repo <repository>', 'OWNER/REPO or a git URL: fetch, commit and push')
    .option('--branch <name>', 'the branch to promote to')
    .addOption(new Option('--local', 'edit the folder, even if the rules name a repository').conflicts('repo'))
    .option('--directory <path>', 'the folder that paths start from (default: here, or the root of the repository)')
    .option('--commit', 'commit the edits in the folder')
    .option('--commit-template <text>', 'a message with {{ $name }} and @if(!empty($name))…@endif')
    .option('--committer-name <name>', 'the author and committer')
    .option('--committer-email <address>', 'their address')
    .option('--checks-timeout <seconds>', 'how long a merge waits for checks', seconds, 1800)
    .option('--checks-interval <seconds>', 'the pause between two looks at the checks', seconds, 10)
    .option('--allow-no-checks', 'let autoDeploy merge a pull request on which no check runs')
    .option(
      '--refresh <application>',
      'then ask Argo CD to refresh it (env: ARGOCD_SERVER, ARGOCD_AUTH_TOKEN)',
      collect,
    )
    .optionsGroup('Mappings:')
    .option('--docker-image-tag-regex <regex>', 'the regex docker_image_tag_regex (env: DOCKER_IMAGE_TAG_REGEX)')
    .option('--git-branch-regex <regex>', 'the regex git_branch_regex (env: GIT_BRANCH_REGEX)')
    .option('--git-tag-regex <regex>', 'the regex git_tag_regex (env: GIT_TAG_REGEX)')
    .option('--register-custom-regexes <names>', 'more variables that hold regexes, with commas between')
    .option('--register-custom-variables <names>', 'more variables that hold values, with commas between')
    .option('--skip-regexes-autodetect', 'ignore variables named *_REGEX')
    .option('--skip-variables-autodetect', 'ignore variables named *_VAR')
    .option('--updated-file-suffix <suffix>', 'write each result beside its source, with this added to the name')
    .option('--if-well-known-vars-missing-fail', 'exit 2 without a docker image tag, git tag or git branch')
    .optionsGroup('Reporting:')
    .option('--if-no-match-fail', 'exit 3 if no rule or regex matches')
    .option('--dry-run', 'print the diff and change nothing')
    .option('--dump', 'print the settings as they were understood, and stop')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', EXAMPLES)
    .action(async (argument: string | undefined, options: Flags) => {
      if (argument && options.dockerImageTag)
        throw new InputError('give the version once: as the argument or as a flag.');
      const flags = { ...options, version: argument ?? options.dockerImageTag };
      await (flags.send === undefined ? run(flags) : send(flags.send, flags));
    });
  acceptSpellings(command, ALIASES);
}
