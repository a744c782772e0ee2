export { EventEngine } from './engine.js';
export { type HubVerdict, hubVerdict } from './hub-verdict.js';
export type * from './model.js';
export { type IncomingRequest, receive, type Reception, type SecretLookup } from './receive.js';
export { MAX_RELAYS, relay, RELAY_LOOP } from './relay.js';
export { githubHeaders, signedRequest } from './requests.js';
export type { Endpoint, SecretKey, SourceEvent } from './sources.js';
export { type Arrival, explainEvent, type Explanation } from './explain.js';
