import { type Duration, type Size, SizeRoundingBehavior } from 'cdk8s';

const millisecondsOf = (duration: Duration): number => Math.round(duration.toMilliseconds({ integral: false }));

/** Whole seconds, rounded up so that a short deadline does not become none. */
export const wholeSeconds = (duration: Duration): number => Math.ceil(millisecondsOf(duration) / 1000);

/** A duration as Go parses it, in the largest unit that holds it exactly: `90s`, `2h`. */
export function goDuration(duration: Duration): string {
  const ms = millisecondsOf(duration);
  if (ms % 1000 !== 0) return `${ms}ms`;
  if (ms % 60_000 !== 0 || ms === 0) return `${ms / 1000}s`;
  return ms % 3_600_000 === 0 ? `${ms / 3_600_000}h` : `${ms / 60_000}m`;
}

/** A size as a Kubernetes quantity, in the largest unit that holds it exactly: `512Mi`, `2Gi`. */
export function sizeQuantity(size: Size): string {
  let amount = Math.ceil(size.toKibibytes({ rounding: SizeRoundingBehavior.NONE }));
  for (const unit of ['Ki', 'Mi', 'Gi']) {
    if (amount % 1024 !== 0 || amount === 0) return `${amount}${unit}`;
    amount /= 1024;
  }
  return `${amount}Ti`;
}
