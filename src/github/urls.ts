import type { Env } from './credentials.js';
import { checkRepositoryName } from './dispatch.js';

export const serverUrl = (env: Env = process.env): string =>
  (env.GITHUB_SERVER_URL?.trim() || 'https://github.com').replace(/\/+$/, '');

/** The API of that server, so that an enterprise's token never goes to github.com for want of a second variable. */
export function apiUrl(env: Env = process.env): string {
  const server = serverUrl(env);
  const hosted = /^https?:\/\/(?:www\.)?(github\.com|[\w-]+\.ghe\.com)$/i.exec(server)?.[1];
  return env.GITHUB_API_URL?.trim() || (hosted ? `https://api.${hosted}` : `${server}/api/v3`);
}

export function cloneUrl(repository: string, env: Env = process.env): string {
  checkRepositoryName(repository);
  return `${serverUrl(env)}/${repository}.git`;
}
