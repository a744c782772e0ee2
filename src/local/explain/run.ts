import { checkLoaded, type LocatedFinding } from '../../check/findings.js';
import { loadManifests } from '../../manifests/index.js';
import { EventEngine, explainEvent, type Explanation } from '../events/index.js';
import { EVENT_KINDS, wellTyped } from '../manifests.js';
import { eventInput, type InputOptions } from './input.js';

export interface CheckedExplanation extends Explanation {
  /** The errors that `check` finds in the source and the Sensors that the event meets. Argo may refuse those objects. */
  readonly errors: readonly LocatedFinding[];
}

export async function explainFiles(paths: readonly string[], options: InputOptions): Promise<CheckedExplanation> {
  const loaded = loadManifests(paths);
  const engine = new EventEngine(wellTyped(loaded, EVENT_KINDS));
  const explanation = await explainEvent(engine, eventInput(engine, options));
  const { event, dependencies } = explanation;
  // When no Sensor listens, a mistake in any of them may be the reason.
  const isMet = (name?: string): boolean =>
    dependencies.length === 0 || dependencies.some(({ sensor }) => sensor === name);
  const met = loaded.filter(({ manifest: { kind, metadata } }) =>
    kind === 'Sensor' ? isMet(metadata?.name) : kind === 'EventSource' && metadata?.name === event.source,
  );
  return { ...explanation, errors: checkLoaded(met, {}).filter(({ severity }) => severity === 'error') };
}
