// Reads what a Workflow's status says about a run.
import { gunzipSync } from 'node:zlib';
import type { wf } from '../../constructs/api/index.js';

export const ROLE_LABEL = 'glyphwork.dev/role';

export type Nodes = Record<string, wf.NodeStatus>;

export interface Run {
  readonly name: string;
  readonly namespace: string;
  readonly deadLetter: boolean;
  /** Argo's phase, or `Waiting` while a person has to approve something. */
  readonly phase: string;
  readonly created: string;
  readonly finished?: string;
  readonly repository?: string;
  readonly allowed: string[];
  readonly denied: string[];
  /** The repository that a dead letter is for. */
  readonly target?: string;
  /** The tasks that wait for approval, each by its path, such as `glyph-seal-all.approval`. */
  readonly waiting: string[];
  readonly message?: string;
}

/** Argo compresses the nodes of a large Workflow. Those that it moved to its database are out of reach. */
export function nodesOf({ status }: wf.Workflow): Nodes {
  if (!status?.compressedNodes) return { ...status?.nodes };
  return JSON.parse(gunzipSync(Buffer.from(status.compressedNodes, 'base64')).toString()) as Nodes;
}

/** A node's name, less that of its Workflow. */
export const pathIn = (workflow: wf.Workflow, { name = '' }: wf.NodeStatus): string =>
  name.slice(workflow.metadata.name?.length).replace(/^\./, '') || name;

/** The suspended nodes that wait for a person. One that only lets time pass is not among them. */
export function waitingNodes(workflow: wf.Workflow): [string, wf.NodeStatus][] {
  const { spec, status } = workflow;
  const templates = [
    ...((status?.storedWorkflowTemplateSpec ?? spec)?.templates ?? []),
    ...Object.values(status?.storedTemplates ?? {}),
  ];
  const isPause = ({ outputs, templateName, templateRef }: wf.NodeStatus): boolean => {
    const named = templates.filter(({ name }) => name === (templateRef?.template ?? templateName));
    return !outputs && named.length > 0 && named.every(({ suspend }) => suspend?.duration);
  };
  return Object.entries(nodesOf(workflow)).filter(
    ([, node]) => node.type === 'Suspend' && node.phase === 'Running' && !isPause(node),
  );
}

export function runOf(workflow: wf.Workflow): Run {
  const { name = '', namespace = '', creationTimestamp = '', labels, annotations } = workflow.metadata;
  const noted = (key: string): string | undefined => annotations?.[`glyphwork.dev/${key}`] || undefined;
  const waiting = waitingNodes(workflow)
    .map(([, node]) => pathIn(workflow, node))
    .sort();
  return {
    name,
    namespace,
    deadLetter: labels?.[ROLE_LABEL] === 'dead-letter',
    phase: waiting.length > 0 ? 'Waiting' : workflow.status?.phase || 'Pending',
    created: creationTimestamp,
    finished: workflow.status?.finishedAt ?? undefined,
    repository: noted('repository'),
    allowed: noted('allowed')?.split(',') ?? [],
    denied: noted('denied')?.split(',') ?? [],
    target: noted('target'),
    waiting,
    message: workflow.status?.message,
  };
}

export interface RunSummary extends Run {
  /** ΔSUMMARY.md, once the exit step has written it. */
  readonly summary?: string;
  readonly steps: { path: string; phase: string; message?: string }[];
}

export function summaryOf(workflow: wf.Workflow): RunSummary {
  const nodes = Object.values(nodesOf(workflow));
  const exitNodes = nodes.filter((node) => pathIn(workflow, node).startsWith('onExit'));
  const outputs = exitNodes.flatMap((node) => node.outputs?.parameters ?? []);
  const summary = outputs.findLast(({ name, value }) => name === 'summary' && value)?.value;
  const steps = nodes
    .filter((node) => ['Pod', 'Suspend', 'Skipped', 'HTTP'].includes(node.type ?? ''))
    .sort((a, b) => Date.parse(a.startedAt ?? '') - Date.parse(b.startedAt ?? ''))
    .map((node) => ({ path: pathIn(workflow, node), phase: node.phase ?? 'Pending', message: node.message }));
  return { ...runOf(workflow), summary: summary?.toString(), steps };
}
