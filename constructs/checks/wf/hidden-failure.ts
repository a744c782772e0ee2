import type { Report } from '../catalog/index.js';
import { type compileDepends, dependsTerms } from '../syntax/depends.js';
import { quote } from '../values.js';
import type { Flow } from './flow.js';

export type Condition = ReturnType<typeof compileDepends>;

/** Each task's result, if every one that runs succeeds but `failing`. */
function simulate(flow: Flow, conditions: ReadonlyMap<string, Condition>, failing?: string): Map<string, string> {
  const results = new Map<string, string>();
  const has = (task: string, result: string): boolean => {
    const actual = results.get(task);
    return result === actual || result === (actual === 'Failed' ? 'AllFailed' : `Any${actual}`);
  };
  for (const name of flow.graph.order) {
    const parents = flow.graph.parents.get(name) ?? [];
    const runs = conditions.get(name)?.(has) ?? parents.every((parent) => has(parent, 'Succeeded'));
    results.set(name, runs ? (name === failing ? 'Failed' : 'Succeeded') : 'Omitted');
  }
  return results;
}

/** A DAG takes its phase from its leaves, and a leaf that did not run takes its own from its parents. */
function failsDag(flow: Flow, results: ReadonlyMap<string, string>, leaves: readonly string[]): boolean {
  const passing = new Set(leaves);
  for (const name of passing) {
    if (results.get(name) === 'Failed') return true;
    if (results.get(name) === 'Omitted') for (const parent of flow.graph.parents.get(name) ?? []) passing.add(parent);
  }
  return false;
}

/** Finds a leaf that runs whether or not a task fails, and so reports success in its place. */
export function checkHiddenFailure(
  flow: Flow,
  conditions: ReadonlyMap<string, Condition>,
  targets: readonly string[],
  report: Report,
): void {
  const toleratesFailure = (depends = ''): boolean =>
    depends.includes('!') || dependsTerms(depends).some(({ result }) => result === 'Failed' || result === 'Omitted');
  if (![...conditions.keys()].some((name) => toleratesFailure(flow.byName.get(name)?.depends))) return;
  const parents = new Set([...flow.graph.parents.values()].flat());
  const leaves = targets.length > 0 ? targets : flow.graph.order.filter((name) => !parents.has(name));
  const usual = simulate(flow, conditions);
  for (const failing of flow.graph.order.filter((name) => parents.has(name) && usual.get(name) === 'Succeeded')) {
    const results = simulate(flow, conditions, failing);
    if (failsDag(flow, results, leaves)) continue;
    const runsEitherWay = (name: string): boolean =>
      usual.get(name) === 'Succeeded' && results.get(name) === 'Succeeded';
    const leaf = leaves.find((name) => runsEitherWay(name) && flow.isAfter(name, failing));
    const at = flow.nodes.find(([{ name }]) => name === leaf)?.[1];
    if (!at) continue;
    report(
      'hidden-failure',
      [...at, 'depends'],
      `If ${quote(failing)} fails, ${quote(leaf)} still runs, and the DAG succeeds.`,
    );
    return;
  }
}
