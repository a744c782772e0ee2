import type { Chart } from 'cdk8s';
import { Construct, type IConstruct } from 'constructs';

/** What was made, by the construct that holds it. */
const made = new WeakMap<IConstruct, unknown>();

/** The result of `create`, which is called once per chart, namespace and key. */
export function sharedIn<T>(
  chart: Chart,
  namespace: string | undefined,
  key: string,
  create: (scope: Construct, namespace: string | undefined) => T,
): T {
  const id = `glyphwork-${key}${namespace === chart.namespace ? '' : `-${namespace}`}`;
  const scope = chart.node.tryFindChild(id) ?? new Construct(chart, id);
  if (!made.has(scope)) made.set(scope, create(scope, namespace));
  return made.get(scope) as T;
}
