export { GitHub, GitHubError, type GitHubOptions } from './client.js';
export { bareToken, type Credentials, credentialsFromEnv, type Env } from './credentials.js';
export { checkDispatch, type ClientPayload, DISPATCH_LIMITS } from './dispatch.js';
export { cloneUrl, serverUrl } from './urls.js';
