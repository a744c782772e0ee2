/** Why GitHub would refuse this `event_type` of a dispatch, or nothing if it would not. */
export function eventTypeProblem(eventType: string): string | undefined {
  const length = Array.from(eventType).length;
  return length >= 1 && length <= 100 ? undefined : `GitHub takes an event type of 1 to 100 characters, not ${length}.`;
}
