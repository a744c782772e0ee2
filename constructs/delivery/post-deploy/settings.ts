/** The label, on a resource or on its pods, that names the dispatch's event type. */
export const EVENT_TYPE_LABEL = 'actions.github.com/name';

/** How the wait for a rollout ended. Only after `reached` does anything else happen. */
export const OUTCOMES = ['reached', 'superseded', 'deleted', 'unchanged', 'timed-out'] as const;
export type Outcome = (typeof OUTCOMES)[number];
