// What Argo accepts in a template, and Kubernetes refuses only when the step is to start.
import type { k8s, wf } from '../api/index.js';
import { isDnsSubdomain } from '../checks/names.js';

export const ONE_WORD_EACH = "No shell reads it, so write each word on its own: ['echo', 'hello'].";

/** The message leaves the name and the key out, since either may be the credential itself, put there by mistake. */
function secretProblem(reader: string, name = '', key = 'any'): string | undefined {
  if (name.includes('{{')) return undefined;
  if (!isDnsSubdomain(name)) return `${reader} needs the name of a Secret, in lower-case letters, digits, "-" and ".".`;
  return /^[-\w.]+$/.test(key) ? undefined : `${reader} needs a key of a Secret, in letters, digits, "-", "_" and ".".`;
}

function commandProblem(command: readonly string[]): string | undefined {
  // Without a command, Argo would ask the image's registry for one.
  if (command.length === 0) return 'the command is empty. Name the program to run.';
  const program = command[0] ?? '';
  // A path may hold a space, and so may a reference's expression.
  return /^[-\w.]+\s/.test(program) ? `there is no program ${JSON.stringify(program)}. ${ONE_WORD_EACH}` : undefined;
}

function userProblem(user: number | undefined): string | undefined {
  if (user === 0) return 'the user is root, which the restricted Pod Security level forbids.';
  return user !== undefined && user < 0 ? `the user is ${user}. Give a number from 1.` : undefined;
}

export function podProblems(
  {
    image = '',
    command = [],
    env = [],
    securityContext,
  }: Pick<wf.UserContainer, 'image' | 'command' | 'env' | 'securityContext'>,
  volumes: readonly k8s.Volume[] = [],
): string[] {
  const problems = [commandProblem(command), userProblem(securityContext?.runAsUser)];
  if (image !== image.trim()) problems.push(`the image ${JSON.stringify(image)} has white space around it. Trim it.`);
  for (const { name, valueFrom } of env) {
    if (/[^ -~]|=/.test(name))
      problems.push(`no variable can be named ${JSON.stringify(name)}. Use ASCII, without "=".`);
    const ref = valueFrom?.secretKeyRef;
    if (ref) problems.push(secretProblem(`the variable ${name}`, ref.name, ref.key));
  }
  for (const { name, secret } of volumes) {
    if (secret) problems.push(secretProblem(`the volume "${name}"`, secret.secretName, secret.items?.[0]?.key));
  }
  return problems.filter((problem) => problem !== undefined);
}
