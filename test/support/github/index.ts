export type { GitHubApp } from './apps.js';
export type { Dispatch } from './dispatches.js';
export { type ApiRequest, type Handler, type Reply, refusal, rateLimited } from './http.js';
export { type Fault, GitHubMock, type GitHubMockOptions, type RecordedRequest } from './mock.js';
export { type Files, Repository, type RepositoryOptions } from './repository.js';
export type { Access, Grant } from './tokens.js';
