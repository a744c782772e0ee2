import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { KubeConfig } from '@kubernetes/client-node';
import { readText } from '../../constructs/text/decode.js';
import { InputError, messageOf } from '../../constructs/text/input-error.js';
import { didYouMean } from '../../constructs/text/nearest.js';

export interface ClusterOptions {
  /** @default - $KUBECONFIG, else ~/.kube/config, else the pod's own account */
  readonly kubeconfig?: string;
  /** @default - the current context */
  readonly context?: string;
  /** @default - that of the context */
  readonly namespace?: string;
}

function read(file: string): KubeConfig {
  const config = new KubeConfig();
  const text = readText(file);
  try {
    if (text.trim() !== '') config.loadFromString(text);
  } catch (error) {
    // The YAML parser's own message quotes the file, tokens included.
    const line = (error as { mark?: { line: number } }).mark?.line;
    const cause = line === undefined ? `: ${messageOf(error)}` : `:${line + 1}: not valid YAML`;
    throw new InputError(`${file}${cause}. It should be a kubeconfig.`);
  }
  config.makePathsAbsolute(dirname(file));
  return config;
}

/** As kubectl does. The library's own loader refuses a name that two files share, and falls back to port 8080. */
export function loadKubeConfig({ kubeconfig, context }: ClusterOptions): KubeConfig {
  const usual = process.env.KUBECONFIG || join(homedir(), '.kube', 'config');
  const parts = (kubeconfig === undefined ? usual.split(delimiter).filter(existsSync) : [kubeconfig]).map(read);
  const config = new KubeConfig();
  if (parts.length === 0) {
    if (process.env.KUBECONFIG || !process.env.KUBERNETES_SERVICE_HOST) {
      throw new InputError(`there is no kubeconfig at ${usual}. Name one with --kubeconfig.`);
    }
    config.loadFromCluster();
    return config;
  }
  // Of two entries with one name, the first is found.
  config.loadFromOptions({
    clusters: parts.flatMap((part) => part.clusters),
    users: parts.flatMap((part) => part.users),
    contexts: parts.flatMap((part) => part.contexts),
    currentContext: context ?? parts.find((part) => part.currentContext)?.currentContext,
  });
  const current = config.currentContext;
  if (!current) throw new InputError('the kubeconfig has no current context. Choose one with --context.');
  if (!config.getCurrentCluster()) {
    const others = config.contexts.map(({ name }) => name).filter((name) => name !== current);
    throw new InputError(`the kubeconfig has no cluster for a context "${current}".${didYouMean(current, others)}`);
  }
  return config;
}
