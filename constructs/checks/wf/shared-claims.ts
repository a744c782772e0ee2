import { quote } from '../values.js';
import type { SpecContext } from './context.js';
import type { Flow } from './flow.js';
import { mountsOf } from './needs.js';

/** Finds two pods that may run at once, on any nodes, with a claim that only one node can attach. */
export function checkSharedClaims(flow: Flow, { spec, resolver, report }: SpecContext): void {
  if (spec.affinity ?? spec.nodeSelector ?? spec.podSpecPatch ?? spec.templateDefaults ?? spec.parallelism === 1)
    return;
  for (const { metadata, spec: claim } of spec.volumeClaimTemplates ?? []) {
    if (!claim?.accessModes?.every((mode) => mode.startsWith('ReadWriteOnce'))) continue;
    const users = flow.nodes.filter(([node]) => {
      const template = resolver.callee(node, spec)?.template;
      if (!template || (template.affinity ?? template.nodeSelector ?? template.podSpecPatch)) return false;
      return !node.when && mountsOf(template, []).some(([name]) => name === metadata?.name);
    });
    for (const [index, [{ name }, at]] of users.entries()) {
      const other = users
        .slice(0, index)
        .find(([each]) => !flow.isAfter(name, each.name) && !flow.isAfter(each.name, name));
      if (!other) continue;
      const message = `${quote(name)} and ${quote(other[0].name)} run at once, and share the ReadWriteOnce claim ${quote(metadata?.name)}.`;
      report('shared-claim', at, message);
      break;
    }
  }
}
