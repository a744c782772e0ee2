import { type ev, isKind, type Manifest } from '../../constructs/api/index.js';
import { abilitiesOf, type Ability, hubPolicies } from './abilities.js';
import { describe, fileNameOf } from './layout.js';
import { sensorLosses } from './sensor-losses.js';

export interface Review {
  /** Who may now do what, and who may no longer. */
  readonly changes: string[];
  /** What the sync would lose or break. */
  readonly warnings: string[];
}

/** One sentence per subject and verb for the abilities that only `side` has. */
function onlyIn(side: readonly Ability[], other: readonly Ability[], may: string): string[] {
  const shared = new Set(other.map((ability) => ability.join('\0')));
  const sentences = new Map<string, Set<string>>();
  for (const ability of side.filter((each) => !shared.has(each.join('\0')))) {
    const [who, verb, what] = ability;
    const start = `${who} ${may} ${verb}`;
    sentences.set(start, (sentences.get(start) ?? new Set<string>()).add(what));
  }
  return [...sentences].map(([start, objects]) => `${start} ${[...objects].join(', ')}`);
}

function modeChanges(before: readonly Manifest[], after: readonly Manifest[], { changes, warnings }: Review): void {
  const earlier = hubPolicies(before);
  for (const [hub, { rules }] of hubPolicies(after)) {
    const old = earlier.get(hub)?.rules ?? { strict: true, failOnDeny: false };
    if (old.strict && !rules.strict) warnings.push(`hub ${hub} is no longer strict: allowlists are not enforced`);
    if (!old.strict && rules.strict) changes.push(`hub ${hub} is now strict: allowlists are enforced`);
    if (old.failOnDeny !== rules.failOnDeny) {
      changes.push(`on hub ${hub}, a denied glyph ${rules.failOnDeny ? 'now fails' : 'no longer fails'} the whole run`);
    }
  }
}

const streamOf = (bus: ev.EventBus): string | undefined => bus.spec.jetstream?.streamConfig;

/** A suspend step that only has a duration is a pause. */
const waitsForPerson = (manifest: Manifest): boolean =>
  (isKind(manifest, 'WorkflowTemplate') || isKind(manifest, 'ClusterWorkflowTemplate')) &&
  (manifest.spec.templates ?? []).some(({ suspend, outputs }) => suspend && (!suspend.duration || outputs));

function hazardOf(old: Manifest, now: Manifest | undefined): string | undefined {
  const name = describe(old);
  if (!now) {
    if (isKind(old, 'Sensor') || isKind(old, 'EventBus')) return `removing ${name} drops undelivered events`;
    if (old.kind === 'Namespace') return `removing ${name} deletes everything in it, Secrets included`;
    if (old.kind === 'PersistentVolumeClaim') return `removing ${name} may delete its data`;
  } else if (isKind(old, 'Sensor') && isKind(now, 'Sensor')) {
    const losses = sensorLosses(old, now);
    if (losses.length > 0) return `${name}: this Sensor edit drops undelivered events (${losses.join('; ')})`;
  } else if (isKind(old, 'EventBus') && isKind(now, 'EventBus') && streamOf(old) !== streamOf(now)) {
    return `${name}: a stream that exists keeps its settings, so the new streamConfig has no effect`;
  } else if (waitsForPerson(old) && !waitsForPerson(now)) {
    return `${name} no longer waits for an approval`;
  }
  return undefined;
}

/** What going from one set of manifests to another means, in a reviewer's terms. */
export function review(before: readonly Manifest[], after: readonly Manifest[]): Review {
  const nameHubs = new Set([...hubPolicies(before).keys(), ...hubPolicies(after).keys()]).size > 1;
  const had = abilitiesOf(before, nameHubs);
  const has = abilitiesOf(after, nameHubs);
  const current = new Map(after.map((manifest) => [fileNameOf(manifest), manifest]));
  const result = {
    changes: [...onlyIn(has, had, 'may now'), ...onlyIn(had, has, 'may no longer')],
    warnings: before.flatMap((old) => hazardOf(old, current.get(fileNameOf(old))) ?? []),
  };
  modeChanges(before, after, result);
  for (const secret of after.filter((manifest) => manifest.apiVersion === 'v1' && manifest.kind === 'Secret')) {
    const { data, stringData } = secret as { data?: object; stringData?: object };
    if (Object.keys({ ...data, ...stringData }).length > 0) {
      result.warnings.push(`${describe(secret)} holds its values, which anyone who can read the repository sees`);
    }
  }
  return result;
}
