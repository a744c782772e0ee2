// One attempt of a container or script template, as a process.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import type { wf } from '../../../constructs/api/index.js';
import { messageOf } from '../../../constructs/text/input-error.js';
import { packagePath } from '../../../constructs/text/package-path.js';
import { Failure, type RunContext } from './context.js';
import { environmentOf, expandVariables, NO_ENDPOINTS } from './environment.js';
import type { RunNode, Values } from './model.js';
import type { StepCall } from './options.js';
import { below, PathMap, removeFolder } from './paths.js';
import { runProcess } from './process.js';
import { volumeFolder, volumesOf, writeFile } from './volumes.js';

/** As much of its output as Argo keeps for `outputs.result`. */
const RESULT_LENGTH = 256 * 1024;

/** Folders that a process must go on finding where the machine has them. */
const SHARED = /^\/(tmp|bin|dev|etc|home|opt|usr|var)?$/;

export interface Pod {
  readonly name: string;
  readonly template: wf.Template;
  readonly step: StepCall;
  /** Input artifacts on this machine, by name. */
  readonly artifacts: Values;
}

function mapPaths(run: RunContext, { template, step }: Pod, dir: string): PathMap {
  const { volumeMounts = [], workingDir } = template.container ?? template.script ?? {};
  const paths = new PathMap();
  const claim = (path: string): void => {
    if (!paths.find(path)) paths.add(path, below(join(dir, 'root'), `.${path}`));
  };
  const folders = new Map<string, string>();
  for (const { name = '', mountPath = '', subPath = '' } of volumeMounts) {
    const folder = folders.get(name) ?? volumeFolder(run, name, volumesOf(run, template), dir);
    folders.set(name, folder);
    const local = below(folder, subPath);
    if (!existsSync(local)) mkdirSync(local, { recursive: true });
    paths.add(mountPath, local);
  }
  // With an image of the user's own, the manifests hold no code. The package has what that image was built from.
  const code = posix.dirname(step.command[1] ?? '');
  if (step.program && !paths.find(code)) paths.add(code, below(packagePath('lib/steps'), step.program));
  if (workingDir) claim(workingDir);
  const files = [
    ...[...(template.inputs?.artifacts ?? []), ...(template.outputs?.artifacts ?? [])].map(({ path }) => path),
    ...(template.outputs?.parameters ?? []).map(({ valueFrom }) => valueFrom?.path),
  ];
  for (const file of files) {
    if (file?.startsWith('/')) claim(SHARED.test(posix.dirname(file)) ? file : posix.dirname(file));
  }
  return paths;
}

function collectOutputs(
  run: RunContext,
  node: RunNode,
  { outputs }: wf.Template,
  paths: PathMap,
  locate: (path: string) => string,
): string[] {
  const missing: string[] = [];
  for (const { name, value, valueFrom } of outputs?.parameters ?? []) {
    const file = valueFrom?.path && locate(valueFrom.path);
    const text =
      file && existsSync(file)
        ? paths.toContainer(readFileSync(file, 'utf8')).replace(/\n$/, '')
        : (value ?? valueFrom?.default);
    if (text === undefined) missing.push(`output "${name}" (${valueFrom?.path})`);
    else node.outputs[name] = String(text);
  }
  for (const { name, path = '', optional } of outputs?.artifacts ?? []) {
    if (existsSync(locate(path))) {
      const kept = below(mkdtempSync(join(run.dir, 'artifact-')), name);
      cpSync(locate(path), kept, { recursive: true, verbatimSymlinks: true });
      node.artifacts[name] = kept;
    } else if (!optional) missing.push(`artifact "${name}" (${path})`);
  }
  return missing;
}

async function runIn(dir: string, run: RunContext, node: RunNode, pod: Pod, signal: AbortSignal): Promise<void> {
  const { template, step } = pod;
  const container = template.container ?? template.script ?? {};
  if (!container.command?.length) throw new Error('it has no command, and a local run cannot ask the image for one.');
  const paths = mapPaths(run, pod, dir);
  const [home, temp] = [join(dir, 'home'), join(dir, 'tmp')];
  const cwd = (container.workingDir && paths.find(container.workingDir)) || home;
  for (const folder of [home, temp, cwd]) mkdirSync(folder, { recursive: true });
  const locate = (path: string): string => paths.find(path) ?? below(cwd, path);

  for (const { name, path = '', raw } of template.inputs?.artifacts ?? []) {
    const source = pod.artifacts[name];
    if (source) cpSync(source, locate(path), { recursive: true, verbatimSymlinks: true });
    else if (raw) writeFile(locate(path), raw.data ?? '');
  }
  for (const { valueFrom } of template.outputs?.parameters ?? []) {
    if (valueFrom?.path) mkdirSync(dirname(locate(valueFrom.path)), { recursive: true });
  }
  for (const { path = '' } of template.outputs?.artifacts ?? []) mkdirSync(dirname(locate(path)), { recursive: true });

  const given = run.options.env;
  const overrides = {
    ...NO_ENDPOINTS,
    // So that a summary does not report them as done.
    GLYPHWORK_SHOWN: run.nodes.flatMap(({ path, shown }) => (shown && path ? path : [])).join(),
    ...(typeof given === 'function' ? await given(step, (text) => run.log(node, text)) : given),
  };
  const env = environmentOf(run, container, pod.name, overrides, (text) => paths.toLocal(text));
  const local = (text: string): string => expandVariables(paths.toLocal(text), env);
  const command = [...container.command, ...(container.args ?? [])].map(local);
  if (step.program) command[0] = process.execPath;
  if (template.script) {
    writeFile(join(dir, 'script'), local(template.script.source ?? ''));
    command.push(join(dir, 'script'));
  }

  let stdout = '';
  run.host.onProcess?.({ node, step, cwd, env });
  const exitCode = await runProcess({
    command,
    cwd,
    // The image's home, such as /tmp, would be a shared folder here.
    env: {
      PATH: process.env.PATH,
      TMPDIR: temp,
      GIT_CONFIG_NOSYSTEM: '1',
      ...env,
      HOME: paths.find(step.env.HOME ?? '') ?? home,
    },
    signal,
    onOutput: (text, stream) => {
      if (stream === 'stdout') stdout = (stdout + text).slice(-RESULT_LENGTH);
      run.log(node, paths.toContainer(text));
    },
  }).catch((error: unknown) => {
    signal.throwIfAborted();
    throw new Error(
      `"${step.command[0]}" cannot start on this machine (${messageOf(error)}). Images are not used here.`,
    );
  });
  Object.assign(node, { exitCode, result: paths.toContainer(stdout).replace(/\n$/, '') });
  const missing = collectOutputs(run, node, template, paths, locate);
  signal.throwIfAborted();
  if (exitCode !== 0) throw new Failure(`exit code ${exitCode}`);
  if (missing.length > 0) throw new Error(`it did not write ${missing.join(', ')}.`);
}

export async function runPod(run: RunContext, node: RunNode, pod: Pod, signal: AbortSignal): Promise<void> {
  const dir = mkdtempSync(join(run.dir, 'pod-'));
  try {
    await runIn(dir, run, node, pod, signal);
  } finally {
    await removeFolder(dir);
  }
}
