import type { Env } from './credentials.js';
import { checkRepositoryName } from './dispatch.js';

export const serverUrl = (env: Env = process.env): string =>
  (env.GITHUB_SERVER_URL?.trim() || 'https://github.com').replace(/\/+$/, '');

export function cloneUrl(repository: string, env: Env = process.env): string {
  checkRepositoryName(repository);
  return `${serverUrl(env)}/${repository}.git`;
}
