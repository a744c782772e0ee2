export type { QuayClientCertificate, QuayRelayProps, QuayTarget } from './props.js';
export { QuayRelay } from './quay-relay.js';
