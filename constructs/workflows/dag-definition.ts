import type { IConstruct } from 'constructs';
import type { wf } from '../api/index.js';
import { perSynth } from '../core/hook.js';
import { nonEmpty } from '../core/json.js';
import { catchInput, describing } from '../core/problems.js';
import { InputError, messageOf } from '../text/input-error.js';
import { ArtifactRef } from './artifacts.js';
import { type DagBuilder, TaskList } from './dag-builder.js';
import { parameterLiteral } from './literals.js';
import { checkSources, EVERYWHERE, Ref, render, type Source } from './ref.js';
import type { Host, OutputInfo, Results } from './runnable.js';
import { allowFailureProblem, targetsOf } from './task-node.js';
import { OutputRef, Task } from './task.js';

/** Adds the tasks. `scope` is the scope of the references that it may hand out. */
export type DagSource = (dag: DagBuilder, scope: object) => unknown;

interface Plan {
  readonly list: TaskList;
  readonly infos: Map<string, OutputInfo>;
  readonly outputs: wf.Outputs | undefined;
}

const mayBeMissing = ({ task, need }: Source): boolean => need === 'success' && task?.optional === true;

function outputParameter(name: string, ref: unknown, list: TaskList): wf.Parameter {
  if (!(ref instanceof Ref)) throw new InputError('is not a reference. For a constant, write text`…`.');
  const { sources, expression } = ref.wire;
  checkSources(sources, list);
  if (sources.some(({ scope }) => scope === EVERYWHERE)) {
    throw new InputError('reads currentWorkflow, which Argo does not offer there. The caller can read it itself.');
  }
  const missing = sources.find(mayBeMissing)?.task;
  if (missing && !missing.loop)
    throw new InputError(`comes from "${missing.name}", which may not run. Add .orElse(…).`);
  const parameter = render(ref, parameterLiteral);
  return { name, valueFrom: ref instanceof OutputRef ? { parameter } : { expression } };
}

function plan(source: DagSource): Plan {
  const list = new TaskList();
  const infos = new Map<string, OutputInfo>();
  const parameters: wf.Parameter[] = [];
  const artifacts: wf.Artifact[] = [];
  const attempt = <T>(action: () => T): T | undefined => catchInput(action, (message) => list.problems.push(message));

  const returned = attempt(() => source(list as unknown as DagBuilder, list));
  if (returned instanceof Promise) list.problems.push('the DAG is built by an async function. Take `async` away.');
  // `(dag) => dag.run(step)` returns a task without meaning to.
  const results = returned instanceof Task || Array.isArray(returned) ? {} : ((returned ?? {}) as Results);
  for (const [name, ref] of Object.entries(results)) {
    attempt(() =>
      describing(`output "${name}"`, () => {
        if (ref instanceof ArtifactRef) {
          checkSources(ref.sources, list);
          const optional = ref.optional || ref.sources.some(mayBeMissing);
          infos.set(name, { artifact: true, optional });
          artifacts.push({ name, ...ref.location, optional: optional || undefined });
        } else {
          infos.set(name, { schema: ref instanceof Ref ? ref.wire.schema : undefined });
          parameters.push(outputParameter(name, ref, list));
        }
      }),
    );
  }

  if (list.tasks.length + list.problems.length === 0) list.problems.push('the DAG has no tasks. Call dag.run(…).');
  for (const task of list.tasks) {
    const problem = task.allowFailure && allowFailureProblem(task, list.tasks);
    if (problem) list.problems.push(`task "${task.name}" ${problem}`);
  }
  const outputs = infos.size > 0 ? { parameters: nonEmpty(parameters), artifacts: nonEmpty(artifacts) } : undefined;
  return { list, infos, outputs };
}

/** A DAG whose function is called at each synth, when the rest of the app is known. */
export class DagDefinition {
  readonly outputs: () => ReadonlyMap<string, OutputInfo>;
  private planning = false;

  constructor(
    private readonly owner: IConstruct,
    private readonly source: DagSource,
  ) {
    this.outputs = perSynth(owner, () => this.plan().infos);
  }

  private plan(): Plan {
    if (this.planning) throw new InputError(`"${this.owner.node.id}" reads its own outputs, so it would never end.`);
    this.planning = true;
    try {
      return plan(this.source);
    } catch (error) {
      const id = /^There is already a Construct with name '(.*)' in /.exec(messageOf(error))?.[1];
      if (id === undefined) throw error;
      throw new InputError(
        `the function of "${this.owner.node.id}" makes "${id}", but it runs more than once. Make it outside.`,
      );
    } finally {
      this.planning = false;
    }
  }

  render(host: Host): Pick<wf.Template, 'dag' | 'outputs'> {
    const { list, outputs } = this.plan();
    for (const problem of list.problems) host.problem(this.owner, problem);
    if (list.tasks.some(({ allowFailure }) => allowFailure)) host.intend('hidden-failure');
    const tasks = list.tasks.map(({ name, callee, fields }) => ({ name, ...host.call(callee), ...fields }));
    return { dag: { target: targetsOf(list.tasks), tasks }, outputs };
  }
}
