import { createHash } from 'node:crypto';
import { Chart } from 'cdk8s';
import type { IConstruct } from 'constructs';

/** The first characters of the text's SHA-256. */
export const shortHash = (text: string | Uint8Array, length = 8): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);

/** `ΔSEAL_ALL` → `seal-all`, `buildImage` → `build-image`. Empty if the text has no ASCII letter or digit. */
export const slug = (text: string): string =>
  text
    .replace(/([a-z])([A-Z])/g, '$1-$2')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/^-|-$/g, '');

/** A DNS label made from any text: its slug, cut and ended with a hash only if it is too long. */
export function dnsLabel(text: string, maxLength = 63): string {
  const name = slug(text);
  return name !== '' && name.length <= maxLength ? name : hashedLabel(name, text, maxLength);
}

/** `name`, cut to fit, and ended with a hash of `identity`. */
export function hashedLabel(name: string, identity: string, maxLength = 63): string {
  return `${name.slice(0, maxLength - 9).replace(/-$/, '') || 'x'}-${shortHash(identity)}`;
}

/** Orders by code unit. `localeCompare` would make the output depend on the machine. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** The ids from below the chart down to `id`, less those that cdk8s also leaves out of names. */
function idsBelowChart(scope: IConstruct, id: string): string[] {
  const ids = [id];
  for (let at: IConstruct | undefined = scope; at && !Chart.isChart(at); at = at.node.scope) ids.unshift(at.node.id);
  const telling = ids.filter((each) => each !== 'Default' && each !== 'Resource');
  return telling.length > 0 ? telling : [scope.node.id];
}

/** The readable name of the construct `id` in `scope`: `hub/release` in a chart is `hub-release`. */
export const defaultName = (scope: IConstruct, id: string, maxLength = 63): string =>
  dnsLabel(idsBelowChart(scope, id).join('/'), maxLength);

/** A name for something that a chart has one of. It starts with the chart's id, so charts can share a namespace. */
export const chartScopedName = (scope: IConstruct, suffix: string, maxLength = 63): string =>
  dnsLabel(`${Chart.of(scope).node.path}/${suffix}`, maxLength);
