import { readFileSync } from 'node:fs';
import { type Peers, PEERS_FILE } from '../harness/layout.js';

/** The cluster's Kubo and Rekor v2, at addresses that both pods and tests reach. */
export const peers = (): Peers => JSON.parse(readFileSync(PEERS_FILE, 'utf8')) as Peers;
