import type { PolicyTable } from '../dashboard/model.js';
import type { Endpoint } from '../events/index.js';
import { shellWord } from '../workflows/step.js';

/** The endpoint to try first: a hub's, else any webhook. */
export function hubEndpoint(endpoints: readonly Endpoint[]): Endpoint | undefined {
  const webhooks = endpoints.filter(({ type }) => type === 'webhook');
  return webhooks.find(({ path }) => path === '/glyph') ?? webhooks[0];
}

function sampleBody({ home, repositories }: PolicyTable): object {
  const own = repositories.find(({ name }) => name === home?.toLowerCase());
  const { name, allowed = [] } = own ?? repositories[0] ?? {};
  const glyph = allowed.includes('ΔSEAL_ALL') ? 'ΔSEAL_ALL' : (allowed[0] ?? 'ΔSEAL_ALL');
  return { glyphs_csv: glyph, repository: own ? undefined : name };
}

/** A `curl` that this endpoint accepts, and that a hub's policy allows. */
export function curlCommand(endpoint: Endpoint, url: string, token: string, policy: PolicyTable | undefined): string {
  const isHub = policy && endpoint.path === '/glyph';
  return [
    `curl ${shellWord(url)}`,
    endpoint.bearer && `-H "Authorization: Bearer ${token}"`,
    endpoint.method !== 'GET' && !isHub && "-H 'Content-Type: application/json'",
    endpoint.method !== 'GET' && `-d ${shellWord(JSON.stringify(isHub ? sampleBody(policy) : {}))}`,
  ]
    .filter(Boolean)
    .join(' ');
}
