import { isKind, type Manifest, type wf } from '../../../constructs/api/index.js';
import { checkManifests, type Finding } from '../../../constructs/checks/index.js';
import { judge } from '../judge.js';
import { isArgo, librariesOf, upstreamFiles } from './corpus.js';
import { mutate, MUTATIONS, seeded } from './mutate.js';

export interface Trial {
  readonly name: string;
  /** Argo's reason, if it rejects the mutant. */
  readonly refusal: string | undefined;
  /** Argo rejects it because a WorkflowTemplate is not there, which for us is a reference that leaves the files. */
  readonly leavesFiles: boolean;
  readonly errors: readonly Finding[];
}

/** The Workflows that a Sensor's triggers create, with text in the fields that their parameters fill. */
function submittedBy(sensor: Manifest): wf.Workflow[] {
  const listOf = <T>(items: readonly T[] | undefined): readonly T[] => (Array.isArray(items) ? items : []);
  return listOf(isKind(sensor, 'Sensor') ? sensor.spec?.triggers : []).flatMap((trigger) => {
    const action = trigger?.template?.k8s ?? trigger?.template?.argoWorkflow;
    const workflow = structuredClone(action?.source?.resource ?? {}) as Manifest;
    if (!isKind(workflow, 'Workflow') || !['create', 'submit'].includes(action?.operation ?? 'create')) return [];
    for (const parameter of listOf(action?.parameters)) {
      const steps = String(parameter?.dest).split('.');
      const key = steps.pop() ?? '';
      const parent = steps.reduce(
        (value: unknown, step) => (value as Record<string, unknown> | undefined)?.[step],
        workflow,
      );
      if (parent instanceof Object && !key.includes('#')) Object.assign(parent, { [key]: 'text' });
    }
    return [workflow];
  });
}

/** Distinct mutants of the objects in a folder that both Argo and the checks accept, each judged by both. */
export async function runTrials(folder: string, count: number, seed: number): Promise<Trial[]> {
  const files = upstreamFiles(folder);
  const all = files.flatMap(({ loaded }) => loaded.map(({ manifest }) => manifest));
  const candidates = files.flatMap(({ name, loaded }) => {
    const own = loaded.map(({ manifest }) => manifest).filter(isArgo);
    return own.map((object) => ({ name, object, context: librariesOf(object, [...own, ...all]) }));
  });
  const trial = async ({ name, object, context }: (typeof candidates)[number]): Promise<Trial> => {
    const verdicts = await judge.validate([object, ...submittedBy(object)], { context });
    const errors = checkManifests([object, ...context]).filter(({ severity }) => severity === 'error');
    const refusal = verdicts.find(({ ok }) => !ok)?.error;
    const named = new Set(context.map(({ kind, metadata }) => `${kind}/${metadata?.name}`));
    const refs = Array.from(
      JSON.stringify(object).matchAll(/[tT]emplateRef":(\{[^{}]*\})/g),
      ([, ref = '']) => JSON.parse(ref) as Record<string, unknown>,
    );
    const isOutside = refs.some(
      (ref) => !named.has(`${ref.clusterScope ? 'Cluster' : ''}WorkflowTemplate/${ref.name}`),
    );
    return { name, refusal, errors, leavesFiles: isOutside && errors.length === 0 && /not found/.test(refusal ?? '') };
  };
  const baseline = await Promise.all(candidates.map(trial));
  const sound = candidates.filter((_, index) => !baseline[index]?.refusal && baseline[index]?.errors.length === 0);
  const random = seeded(seed);
  const mutants = new Map<string, (typeof candidates)[number]>();
  while (mutants.size < count) {
    const source = sound[random(sound.length)];
    const mutant = source && mutate(source.object, MUTATIONS[random(MUTATIONS.length)] ?? 'drop', random);
    if (mutant)
      mutants.set(JSON.stringify(mutant.object), {
        ...source,
        name: `${source.name}: ${mutant.change}`,
        object: mutant.object,
      });
  }
  return Promise.all([...mutants.values()].map(trial));
}
