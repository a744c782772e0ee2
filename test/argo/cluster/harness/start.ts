import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { startKubo } from '../../../peers/kubo.js';
import { startRekorV2 } from '../../../peers/rekor-v2.js';
import { startKubelet } from '../kubelet/kubelet.js';
import { createBridge } from '../kubelet/network.js';
import { installControllers, installCrds } from './argo.js';
import { startControllerManager, startControlPlane } from './control-plane.js';
import { HOST, LOGS, type Peers, PEERS_FILE, READY_FILE, STATE } from './layout.js';

async function startPeers(): Promise<void> {
  const [kubo, rekor] = await Promise.all([startKubo({ host: HOST }), startRekorV2({ host: HOST })]);
  const peers: Peers = { ipfsUrl: kubo.url, rekorUrl: rekor.url, rekorKeyFile: rekor.publicKeyFile };
  writeFileSync(PEERS_FILE, JSON.stringify(peers));
}

/** Starts every component. Nothing stops them but the end of the namespaces that this process runs in. */
export async function startCluster(): Promise<void> {
  process.umask(0o022);
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'mode=755', 'tmpfs', '/run']);
  for (const dir of [LOGS, `${STATE}/tmp`]) mkdirSync(dir, { recursive: true });
  process.env.TMPDIR = `${STATE}/tmp`;
  await createBridge();
  const [kube] = await Promise.all([startControlPlane(), startPeers()]);
  await installCrds(kube);
  startControllerManager();
  await startKubelet(kube);
  await installControllers(kube);
  writeFileSync(READY_FILE, '');
}
