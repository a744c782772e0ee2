const UNITS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 36e5 };

/** Milliseconds in a Go duration such as `1h30m`, or nothing if Go refuses the text. */
export function parseDuration(text: string): number | undefined {
  const body = text.replace(/^[-+]/, '');
  if (body === '0') return 0;
  let [total, length] = [0, 0];
  for (const [part, amount, unit = ''] of body.matchAll(/(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|μs|ms|s|m|h)/gy)) {
    total += Number(amount) * (UNITS[unit] ?? 0);
    length += part.length;
  }
  if (length === 0 || length < body.length) return undefined;
  return text.startsWith('-') ? -total : total;
}

/** The same for the fields in which Argo Workflows also takes a whole number of seconds. */
export const parseSecondsOrDuration = (text: string): number | undefined =>
  /^[-+]?\d+$/.test(text) ? Number(text) * 1000 : parseDuration(text);
