// No value that is read here may reach a message.
import { type SecretPurpose, type SecretUse, secretUses } from '../secret-uses.js';
import { type Address, type Examination, label, word } from './examination.js';

interface Need {
  readonly address: Address;
  readonly uses: SecretUse[];
  readonly users: Set<string>;
}

const variableFor = (key: string): string => key.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&');

const isMadeUp = (purpose: SecretPurpose): boolean => purpose === 'bare-token' || purpose === 'signature';

/** What goes between double quotes in a shell. `:?` stops the command if the variable is not set. */
function valueFor(key: string, uses: readonly SecretUse[]): string {
  const purposes = uses.filter((use) => use.key === key).map(({ purpose }) => purpose);
  if (purposes.some(isMadeUp)) return '$(openssl rand -hex 32)';
  if (purposes.every((purpose) => purpose === 'file')) return `$(cat "\${${variableFor(key)}_FILE:?}")`;
  return `${purposes.includes('authorization') ? 'Bearer ' : ''}\${${variableFor(key)}:?}`;
}

function instruction(command: string): string {
  const variables = command.match(/\w+(?=:\?\})/g) ?? [];
  return variables.length > 0 ? `Set ${variables.join(' and ')}, and run:` : 'Run:';
}

function missingSecret(exam: Examination, { address, uses, users }: Need): void {
  const { namespace, name } = address;
  const keys = [...new Set(uses.flatMap(({ key }) => key ?? []))].sort();
  const literals = keys.map((key) => {
    const value = valueFor(key, uses);
    const file = /^\$\(cat (.*)\)$/.exec(value)?.[1];
    return file ? `--from-file=${word(key)}=${file}` : `--from-literal=${word(key)}="${value}"`;
  });
  const [type, ...sources] = uses.some(({ purpose }) => purpose === 'registry')
    ? ['docker-registry', '--from-file=.dockerconfigjson="$HOME/.docker/config.json"']
    : ['generic', ...(keys.length > 0 ? literals : ['--from-file="${FOLDER_OF_KEYS:?}"'])];
  const command = [exam.kubectl(namespace, 'create', 'secret', type, name), ...sources].join(' ');
  const [first, ...others] = [...users].sort();
  const message = `${label(address)} is missing. ${first}${others.length > 0 ? ` and ${others.length} more need` : ' needs'} it.`;
  exam.error('secret', message, instruction(command), command);
}

function problemWith(value: string, purpose: SecretPurpose): string | undefined {
  // Argo Events drops one newline at the end.
  const text = value.replace(/\n$/, '');
  if (text === '') return purpose === 'signature' ? 'is empty, so unsigned requests are accepted' : 'is empty';
  if (purpose === 'authorization' && !/^(Bearer|Basic|token) \S/i.test(text)) {
    return 'lacks its "Bearer " prefix. A Sensor sends it as the whole Authorization header';
  }
  if (purpose === 'bare-token' && /^Bearer /i.test(text)) return 'starts with "Bearer ", but must be the bare token';
  const isToken = purpose === 'authorization' || isMadeUp(purpose);
  return isToken && /^\s|\s$|\p{Cc}/u.test(text) ? 'has white space around it, or a control character' : undefined;
}

async function examineSecret(exam: Examination, need: Need): Promise<void> {
  const { address, uses } = need;
  const secret = await exam.live<{ data?: Record<string, string> }>(address);
  const required = uses.filter(({ optional }) => !optional);
  if (!secret) return required.length > 0 ? missingSecret(exam, { ...need, uses: required }) : undefined;

  const problems = new Map<string, string>();
  for (const { key, purpose, optional } of uses) {
    const stored = key === undefined ? undefined : secret.data?.[key];
    if (key === undefined || (optional && !stored)) continue;
    const problem =
      stored === undefined ? 'is missing' : problemWith(Buffer.from(stored, 'base64').toString(), purpose);
    if (problem) problems.set(key, problem);
  }
  for (const [key, problem] of problems) {
    const value = valueFor(key, uses);
    const patch = `${word(`{"data":{${JSON.stringify(key)}:"`)}"$(printf %s "$value" | base64 | tr -d '\\n')"'"}}'`;
    const command = `value="${value}" && ${exam.kubectl(address.namespace, 'patch', 'secret', address.name, '-p')} ${patch}`;
    exam.error('secret', `Key "${key}" of ${label(address)} ${problem}.`, instruction(command), command);
  }
}

/** A manifest of one of these kinds brings the Secret of its name. */
const MAKERS = ['Secret', 'SealedSecret', 'ExternalSecret'];

export async function examineSecrets(exam: Examination): Promise<void> {
  const needs = new Map<string, Need>();
  for (const manifest of exam.manifests) {
    const user = exam.addressOf(manifest);
    for (const use of secretUses(manifest)) {
      const address = { apiVersion: 'v1', kind: 'Secret', namespace: user.namespace, name: use.name };
      const need = needs.get(label(address)) ?? { address, uses: [], users: new Set() };
      needs.set(label(address), need);
      need.uses.push(use);
      need.users.add(label(user));
    }
  }
  await exam.each(needs.values(), async (need) => {
    const isComing =
      MAKERS.some((kind) => exam.provided({ ...need.address, kind })) && !(await exam.live(need.address));
    if (!isComing) await examineSecret(exam, need);
  });
}
