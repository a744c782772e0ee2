export type { Arrival, Explanation, HubVerdict } from '../local/events/index.js';
export type * from '../local/events/model.js';
export type { Answer, Fake, FakeResult, Fakes, Phase, RunNode, RunResult, StepCall } from '../local/workflows/index.js';
export { LocalArgo, type ManifestSource, type TestRunOptions } from './local-argo.js';
export type { Outcome, SentRequest } from './outcome.js';
export {
  type BuiltEvent,
  calendar,
  curl,
  type GitHubEventOptions,
  type GlyphRequestOptions,
  ping,
  pullRequest,
  type PullRequestOptions,
  push,
  type PushOptions,
  repositoryDispatch,
  resource,
  workflowDispatch,
} from './payloads.js';
