import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import type { wf } from '../../constructs/api/index.js';
import { dnsLabel } from '../../constructs/core/names.js';
import { glyphTask } from '../../constructs/policy/hub-config.js';
import { parseGlyph } from '../../constructs/policy/token.js';
import { InputError } from '../../constructs/text/input-error.js';
import { ARGO, type Cluster, hasStatus, pathOf } from './cluster.js';
import { nodesOf, pathIn, ROLE_LABEL, type Run, runOf, waitingNodes } from './run-status.js';

export interface RunFilter {
  /** Every Workflow, not only those of hubs. */
  readonly all?: boolean;
  readonly deadLetters?: boolean;
  readonly allNamespaces?: boolean;
  readonly repository?: string;
}

interface WorkflowList {
  readonly items: wf.Workflow[];
  readonly metadata: { readonly resourceVersion: string; readonly continue?: string };
}

const ATTEMPTS = 8;

const collection = (cluster: Cluster, filter: RunFilter = {}): string =>
  pathOf(ARGO, 'workflows', filter.allNamespaces ? undefined : cluster.namespace);

const selector = ({ all, deadLetters }: RunFilter): string =>
  deadLetters ? `${ROLE_LABEL}=dead-letter` : all ? '' : `${ROLE_LABEL} in (run,dead-letter)`;

const passes = (run: Run, { repository }: RunFilter): boolean =>
  !repository || [run.repository, run.target].some((name) => name?.toLowerCase() === repository.toLowerCase());

/** Oldest first. */
export async function listRuns(cluster: Cluster, filter: RunFilter): Promise<{ runs: Run[]; version: string }> {
  const runs: Run[] = [];
  let page: WorkflowList | undefined;
  do {
    const query = { labelSelector: selector(filter), limit: '200', continue: page?.metadata.continue ?? '' };
    page = await cluster.find<WorkflowList>(collection(cluster, filter), query);
    if (!page) throw new InputError(`the cluster at ${cluster.server} has no Argo Workflows.`);
    runs.push(...page.items.map(runOf).filter((run) => passes(run, filter)));
  } while (page.metadata.continue);
  runs.sort((a, b) => Date.parse(a.created) - Date.parse(b.created));
  return { runs, version: page.metadata.resourceVersion };
}

/** Reports the runs that there are, then each that is new or has changed. It ends only by failing. */
export async function watchRuns(cluster: Cluster, filter: RunFilter, report: (runs: Run[]) => void): Promise<never> {
  const keyOf = (run: Run): string => `${run.namespace}/${run.name}`;
  let { runs, version } = await listRuns(cluster, filter);
  let seen = new Map<string, string>();
  const isNews = (run: Run): boolean => seen.get(keyOf(run)) !== JSON.stringify(run);
  for (;;) {
    report(runs.filter(isNews));
    seen = new Map(runs.map((run) => [keyOf(run), JSON.stringify(run)]));
    const query = { labelSelector: selector(filter), resourceVersion: version };
    await cluster.watch<wf.Workflow>(collection(cluster, filter), query, (type, workflow) => {
      if (type !== 'ADDED' && type !== 'MODIFIED') return;
      const run = runOf(workflow);
      if (passes(run, filter) && isNews(run)) report([run]);
      seen.set(keyOf(run), JSON.stringify(run));
    });
    // Servers end watches as a matter of course. A fresh list finds what happened in between.
    ({ runs, version } = await relist(cluster, filter));
  }
}

async function relist(cluster: Cluster, filter: RunFilter): ReturnType<typeof listRuns> {
  for (let attempt = 1; ; attempt++) {
    await sleep(100 * 2 ** attempt);
    try {
      return await listRuns(cluster, filter);
    } catch (error) {
      if (attempt === ATTEMPTS || hasStatus(error, 403)) throw error;
    }
  }
}

export async function readRun(cluster: Cluster, name: string): Promise<wf.Workflow> {
  const workflow = name && (await cluster.find<wf.Workflow>(pathOf(ARGO, 'workflows', cluster.namespace, name)));
  if (!workflow) throw new InputError(`there is no run "${name}" in namespace ${cluster.namespace}.`);
  return workflow;
}

/** The one waiting node that `wanted` names, as a glyph or by its path. */
function chooseNode(workflow: wf.Workflow, wanted: string | undefined): [string, wf.NodeStatus] {
  const { name } = workflow.metadata;
  if (workflow.status?.offloadNodeStatusVersion) {
    throw new InputError(`Argo keeps the tasks of ${name} in its database. Use "argo resume" or "argo stop".`);
  }
  const waiting = waitingNodes(workflow);
  if (waiting.length === 0) throw new InputError(`nothing in ${name} waits for approval.`);
  const glyph = wanted && (parseGlyph(wanted) ?? parseGlyph(`Δ${wanted}`));
  const names = [wanted, glyph && glyphTask(glyph)];
  const [chosen, another] = waiting.filter(([, node]) => {
    const path = pathIn(workflow, node);
    return wanted === undefined || names.some((each) => each && (path === each || path.startsWith(`${each}.`)));
  });
  if (chosen && !another) return chosen;
  const paths = waiting.map(([, node]) => pathIn(workflow, node)).join(', ');
  throw new InputError(
    `${chosen ? 'name one' : `"${wanted}" is not one`} of the tasks that wait in ${name}: ${paths}.`,
  );
}

/** An `Approval` asks who approved. Any other value that a suspend step asks for gets its default. */
function suppliedOutputs({ outputs, name }: wf.NodeStatus, user: string): wf.Outputs | undefined {
  const parameters = outputs?.parameters?.map((parameter) => {
    const { valueFrom, ...rest } = parameter;
    if (!valueFrom?.supplied) return parameter;
    if (parameter.name === 'approved-by') return { ...rest, value: user };
    if (valueFrom.default !== undefined) return { ...rest, value: valueFrom.default };
    throw new InputError(`${name} needs a value for "${parameter.name}". Give it with "argo node set".`);
  });
  return outputs && { ...outputs, parameters };
}

async function whoAmI(cluster: Cluster): Promise<string> {
  const path = pathOf('authentication.k8s.io/v1', 'selfsubjectreviews');
  try {
    const review = await cluster.request<{ status: { userInfo: { username: string } } }>('POST', path, { body: {} });
    return review.status.userInfo.username;
  } catch (error) {
    if (hasStatus(error, 403, 404)) return 'an unknown user';
    throw error;
  }
}

export interface Answer {
  readonly approve: boolean;
  /** @default - the only task that waits */
  readonly task?: string;
  readonly reason?: string;
}

/** Ends one waiting task as Succeeded or Failed, and gives its path. */
export async function answerRun(cluster: Cluster, name: string, { approve, task, reason }: Answer): Promise<string> {
  const user = await whoAmI(cluster);
  const message = `${approve ? 'Approved' : 'Rejected'} by ${user}${reason ? `: ${reason}` : ''}`;
  for (let attempt = 1, wanted = task; ; attempt++) {
    const workflow = await readRun(cluster, name);
    const [id, node] = chooseNode(workflow, wanted);
    // A second attempt must not answer a task that began to wait in the meantime.
    wanted = pathIn(workflow, node);
    const ending = approve ? { phase: 'Succeeded', outputs: suppliedOutputs(node, user) } : { phase: 'Failed' };
    const finishedAt = new Date().toISOString().replace(/\.\d+/, '');
    const nodes = { ...nodesOf(workflow), [id]: { ...node, ...ending, message, finishedAt } };
    const stored = workflow.status?.compressedNodes
      ? { compressedNodes: gzipSync(JSON.stringify(nodes)).toString('base64') }
      : { nodes };
    try {
      const body = { ...workflow, status: { ...workflow.status, ...stored } };
      await cluster.request('PUT', pathOf(ARGO, 'workflows', cluster.namespace, name), { body });
      return wanted;
    } catch (error) {
      if (attempt === ATTEMPTS || !hasStatus(error, 409)) throw error;
    }
  }
}

/** Starts a failed run or dead letter again as a new Workflow, and gives that one's name. */
export async function retryRun(cluster: Cluster, name: string): Promise<string> {
  const { apiVersion, kind, metadata, spec, status } = await readRun(cluster, name);
  if (status?.phase !== 'Failed' && status?.phase !== 'Error') {
    throw new InputError(`${name} is ${status?.phase || 'Pending'}. Only what has failed can be retried.`);
  }
  const ours = (entries = {}): object =>
    Object.fromEntries(Object.entries(entries).filter(([key]) => !key.startsWith('workflows.argoproj.io/')));
  // The name follows from the old one, so that two people who retry at once start one Workflow.
  const [, stem = name, count = '0'] = /^(.*)-retry-(\d+)$/.exec(name) ?? [];
  const suffix = `-retry-${Number(count) + 1}`;
  const next = dnsLabel(stem, 63 - suffix.length) + suffix;
  const labels = { ...ours(metadata.labels), 'workflows.argoproj.io/resubmitted-from-workflow': name };
  const body = {
    apiVersion,
    kind,
    metadata: { name: next, labels, annotations: ours(metadata.annotations) },
    spec: { ...spec, shutdown: undefined },
  };
  try {
    await cluster.request('POST', collection(cluster), { body });
  } catch (error) {
    throw hasStatus(error, 409) ? new InputError(`${name} was already retried, as ${next}.`) : error;
  }
  return next;
}
