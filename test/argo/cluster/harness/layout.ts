// The cluster has its own mount and network namespaces, so its paths and addresses can be constants.

/** On a tmpfs that goes away with the cluster. */
export const STATE = '/run/glyphwork';
export const KUBECONFIG = `${STATE}/kubeconfig`;
export const TLS = { cert: `${STATE}/tls.crt`, key: `${STATE}/tls.key` };
export const AUDIT_LOG = `${STATE}/audit.jsonl`;
export const READY_FILE = `${STATE}/ready`;
export const PEERS_FILE = `${STATE}/peers.json`;

/** The bridge's address. Pods reach whatever listens on it. */
export const HOST = '10.88.0.1';
export const API_PORT = 6443;
export const SERVICE_RANGE = '10.96.0.0/16';

export const LOGS = `${STATE}/logs`;
export const podLogs = (namespace: string, pod: string): string => `${LOGS}/${namespace}/${pod}`;

/** Commands that a scenario gives to an image, whatever its tag or digest. */
export const imageCommands = (namespace: string, image: string): string =>
  `${STATE}/images/${namespace}/${encodeURIComponent(image.replace(/(:[^/@]+)?(@.*)?$/, ''))}`;

export interface Peers {
  readonly ipfsUrl: string;
  readonly rekorUrl: string;
  /** The log's public key, as PEM. */
  readonly rekorKeyFile: string;
}
