// Plays a DAG through in all scenarios at once. Bit 0 is the one in which nothing fails, and bit n + 1 the one in
// which only the nth task does.
import type { Report } from '../catalog/index.js';
import { dependsBits } from '../syntax/depends.js';
import type { Expr } from '../syntax/expr.js';
import { quote } from '../values.js';
import type { Flow } from './flow.js';

const ALL = -1n;

/** The scenarios in which a task has each result. */
type Results = Readonly<Record<'Succeeded' | 'AnySucceeded' | 'Failed' | 'AllFailed' | 'Omitted', bigint>>;

function play({ graph }: Flow, conditions: ReadonlyMap<string, Expr>): Map<string, Results> {
  const results = new Map<string, Results>();
  const has = (task: string, result: string): bigint => results.get(task)?.[result as keyof Results] ?? 0n;
  for (const [index, name] of graph.order.entries()) {
    const condition = conditions.get(name);
    const parents = graph.parents.get(name) ?? [];
    const runs = condition
      ? dependsBits(condition, has)
      : parents.reduce((bits, parent) => bits & has(parent, 'Succeeded'), ALL);
    const fails = runs & (2n << BigInt(index));
    results.set(name, {
      Succeeded: runs ^ fails,
      AnySucceeded: runs ^ fails,
      Failed: fails,
      AllFailed: fails,
      Omitted: ~runs,
    });
  }
  return results;
}

/** A DAG takes its phase from its leaves, and a leaf that did not run takes its own from its parents. */
function failures({ graph }: Flow, results: ReadonlyMap<string, Results>, leaves: readonly string[]): bigint {
  const counts = new Map(leaves.map((leaf) => [leaf, ALL]));
  let failed = 0n;
  for (const name of graph.order.toReversed()) {
    const { Failed = 0n, Omitted = 0n } = results.get(name) ?? {};
    const own = counts.get(name) ?? 0n;
    failed |= own & Failed;
    for (const parent of graph.parents.get(name) ?? [])
      counts.set(parent, (counts.get(parent) ?? 0n) | (own & Omitted));
  }
  return failed;
}

/** Finds a leaf that runs whether or not a task fails, and so reports success in its place. */
export function checkHiddenFailure(
  flow: Flow,
  conditions: ReadonlyMap<string, Expr>,
  targets: readonly string[],
  report: Report,
): void {
  if (conditions.size === 0) return;
  const { order, parents } = flow.graph;
  const inner = new Set([...parents.values()].flat());
  const leaves = targets.length > 0 ? targets : order.filter((name) => !inner.has(name));
  const results = play(flow, conditions);
  const passes = ~failures(flow, results, leaves);
  for (const [{ name: leaf }, at] of flow.nodes) {
    const succeeds = results.get(leaf)?.Succeeded ?? 0n;
    if (!leaves.includes(leaf) || (succeeds & 1n) === 0n) continue;
    const hidden = order.find(
      (name) => ((results.get(name)?.Failed ?? 0n) & succeeds & passes) !== 0n && flow.isAfter(leaf, name),
    );
    if (hidden === undefined) continue;
    report(
      'hidden-failure',
      [...at, 'depends'],
      `If ${quote(hidden)} fails, ${quote(leaf)} still runs, and the DAG succeeds.`,
    );
    return;
  }
}
