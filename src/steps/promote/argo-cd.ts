import { InputError, messageOf } from '../../../constructs/text/input-error.js';
import { bareToken, type Env } from '../../github/index.js';

/** Reads the variables of the `argocd` command, so that a missing one stops a promotion before it starts. */
export function argoCdRefresher(env: Env): (application: string) => Promise<void> {
  const [server, secret] = [env.ARGOCD_SERVER?.trim(), env.ARGOCD_AUTH_TOKEN?.trim()];
  if (!server || !secret) throw new InputError('to refresh Argo CD, set ARGOCD_SERVER and ARGOCD_AUTH_TOKEN.');
  const base = (server.includes('://') ? server : `https://${server}`).replace(/\/+$/, '');
  const headers = { authorization: `Bearer ${bareToken(secret, 'ARGOCD_AUTH_TOKEN')}` };
  return async (application) => {
    const [name, appNamespace] = application.split('/').toReversed();
    const query = new URLSearchParams({ refresh: 'normal', ...(appNamespace && { appNamespace }) });
    const options = { headers, redirect: 'manual', signal: AbortSignal.timeout(60_000) } as const;
    const reply = await fetch(`${base}/api/v1/applications/${name}?${query}`, options).catch((error: Error) => {
      throw new Error(`${base} did not answer (${messageOf(error.cause ?? error)})`);
    });
    await reply.body?.cancel();
    if (!reply.ok) throw new Error(`${base} answered ${reply.status}`);
  };
}
