// Gives the same events to the local engine and to Argo's code, and puts both answers in one form.
import type { Manifest } from '../../constructs/api/index.js';
import { type BusEvent, EventEngine, type FiredTrigger } from '../../src/local/events/index.js';
import { judge, type JudgedDependency, type JudgedEvent, type JudgedTrigger } from './judge.js';

export interface Comparison {
  readonly ours: object;
  readonly theirs: object;
  /** Triggers that fire and do not fail. */
  readonly fired: number;
  /** Dependencies that drop the event. */
  readonly missed: number;
  /** What the engine would not evaluate. Those dependencies and triggers are left out on both sides. */
  readonly refused: readonly string[];
}

/** Errors are worded differently, so only their presence counts. */
function triggerForm(trigger: Partial<Omit<FiredTrigger, 'deadLetter'>> | JudgedTrigger, deadLetter?: object): object {
  const { sensor, name, dependencies, error, operation, request, log } = trigger;
  const { object, workflow, resource } = trigger as JudgedTrigger & Pick<FiredTrigger, 'workflow' | 'resource'>;
  const action = error ? { fails: true } : { name, operation, object: object ?? workflow ?? resource, request, log };
  return { sensor, dependencies, ...action, deadLetter };
}

const withDeadLetter = (trigger: FiredTrigger | JudgedTrigger): object =>
  triggerForm(trigger, trigger.deadLetter && triggerForm(trigger.deadLetter));

const dependencyForms = (dependencies: readonly JudgedDependency[]): object =>
  Object.fromEntries(dependencies.map(({ sensor, name, passed, data }) => [`${sensor}/${name}`, { passed, data }]));

export async function compareEngines(
  manifests: readonly Manifest[],
  events: readonly JudgedEvent[],
): Promise<Comparison[]> {
  const [engine, sensors] = [new EventEngine(manifests), await judge.sensors(manifests)];
  const compare = async ({ data, ...given }: JudgedEvent): Promise<Comparison> => {
    const event: BusEvent = {
      type: 'webhook',
      id: 'ab12',
      time: '2030-01-02T03:04:05Z',
      text: JSON.stringify(data),
      ...given,
    };
    const [ours, theirs] = await Promise.all([engine.deliver(event), sensors.deliver(event)]);
    const among = (
      list: readonly { sensor: string; name: string }[],
      item: { sensor: string; name: string },
    ): boolean => list.some(({ sensor, name }) => sensor === item.sensor && name === item.name);
    // Argo evaluates only the dependencies that some trigger uses.
    const evaluated = ours.dependencies.filter((each) => !each.unevaluated && among(theirs.dependencies, each));
    const unevaluated = ours.dependencies.filter((each) => each.unevaluated);
    // Parameters can rename a trigger, and a refused one is known here only by its old name.
    const isRefused = (trigger: JudgedTrigger): boolean =>
      among(ours.unevaluated, trigger) ||
      (ours.unevaluated.length > 0 && !among([...ours.triggers, ...ours.idle], trigger));
    return {
      ours: { dependencies: dependencyForms(evaluated), triggers: ours.triggers.map(withDeadLetter) },
      theirs: {
        dependencies: dependencyForms(theirs.dependencies.filter((each) => !among(unevaluated, each))),
        triggers: theirs.triggers.filter((each) => !isRefused(each)).map(withDeadLetter),
      },
      fired: ours.triggers.filter(({ error }) => !error).length,
      missed: evaluated.filter(({ passed }) => !passed).length,
      refused: ours.unevaluated.map(({ reason }) => reason),
    };
  };
  return Promise.all(events.map(compare));
}
