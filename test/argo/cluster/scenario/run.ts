import type { wf } from '../../../../constructs/api/index.js';

const byName = (parameters: readonly wf.Parameter[] = []): Record<string, string | undefined> =>
  Object.fromEntries(parameters.map(({ name, value }) => [name, value?.toString()]));

/** A Workflow as it was last seen. It stays current, and outlives the object. */
export class Run {
  constructor(public workflow: wf.Workflow) {}

  get name(): string {
    return this.workflow.metadata.name ?? '';
  }

  get phase(): string | undefined {
    return this.workflow.status?.phase;
  }

  get isFinished(): boolean {
    return this.workflow.metadata.labels?.['workflows.argoproj.io/completed'] === 'true';
  }

  get parameters(): Record<string, string | undefined> {
    return byName(this.workflow.spec.arguments?.parameters);
  }

  /**
   * Nodes by path: `build`, `release.push`, `each(0)`, `onExit`, and `''` for the entrypoint. A task with a retry
   * strategy is one node, whatever its attempts. The exit handler's one group of steps is left out.
   */
  get nodes(): Record<string, wf.NodeStatus> {
    const all = Object.values(this.workflow.status?.nodes ?? {}).filter(({ type }) => type !== 'StepGroup');
    const retried = new Set(all.filter(({ type }) => type === 'Retry').map(({ name }) => name));
    const isAttempt = (name = ''): boolean => /\(\d+\)$/.test(name) && retried.has(name.replace(/\(\d+\)$/, ''));
    const path = (name = ''): string =>
      name
        .slice(this.name.length + 1)
        .replace(/^onExit\[0\]/, 'onExit')
        .replaceAll(/\((\d+):.*?\)(?=[.(]|$)/gs, '($1)');
    return Object.fromEntries(all.filter(({ name }) => !isAttempt(name)).map((node) => [path(node.name), node]));
  }

  /** The phase of every node but the entrypoint, by path. */
  get phases(): Record<string, string | undefined> {
    return Object.fromEntries(Object.entries(this.nodes).flatMap(([path, { phase }]) => (path ? [[path, phase]] : [])));
  }

  /** The output parameters of a node. */
  outputs(path = ''): Record<string, string | undefined> {
    return byName(this.nodes[path]?.outputs?.parameters);
  }
}
