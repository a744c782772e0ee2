// `npm run test:cluster`: starts the cluster, runs the scenarios, and stops. docs/test-cluster.md has the options.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../constructs/text/package-path.js';
import { isIsolated, runIsolated, thisScript } from '../../support/netns/index.js';
import { CACHE, type ProgramName } from '../programs.js';
import { KUBECONFIG, READY_FILE, STATE } from './harness/layout.js';
import { componentLogs } from './harness/logs.js';

const NEEDED: ProgramName[] = [
  'argo-events',
  'workflow-controller',
  'argoexec',
  'kube-apiserver',
  'kube-controller-manager',
  'etcd',
  'nats-server',
  'ipfs',
  'rekor-v2',
  'kustomize',
  'judge',
];
const TEST_MINUTES = 30;
/** Names the process that holds the namespaces of a cluster started with --serve. */
const SERVED = join(CACHE, 'cluster.pid');

const args = process.argv.slice(2);
const [mode, ...rest] = args;
const minutes = mode === '--serve' ? Number(rest[0] ?? 60) : TEST_MINUTES;
const vitest = (filters: string[]): string[] => [
  process.execPath,
  packagePath('node_modules/vitest/vitest.mjs'),
  'run',
  '--project=cluster',
  // Scenarios mostly wait, so more of them run at once than there are cores.
  '--maxWorkers=3',
  ...filters,
];

async function run([command = '', ...words]: string[]): Promise<number> {
  const env = { ...process.env, KUBECONFIG, TMPDIR: `${STATE}/tmp`, KUBECACHEDIR: `${STATE}/tmp/kube` };
  const [code] = await once(spawn(command, words, { stdio: 'inherit', env }), 'exit');
  return typeof code === 'number' ? code : 1;
}

const holder = (): string => `/proc/${existsSync(SERVED) ? readFileSync(SERVED, 'utf8') : 'none'}`;

function inServedCluster(command: string[]): Promise<number> {
  if (!existsSync(`${holder()}/root${READY_FILE}`)) {
    throw new Error('No cluster is ready. Start one with: npm run test:cluster -- --serve MINUTES');
  }
  const namespaces = [
    `--mount=${holder()}/ns/mnt`,
    `--net=${holder()}/ns/net`,
    `--pid=${holder()}/ns/pid_for_children`,
  ];
  return run(['nsenter', ...namespaces, 'env', `--chdir=${process.cwd()}`, ...command]);
}

async function outside(): Promise<number> {
  if (!(minutes > 0 && minutes <= 1440)) throw new Error('--serve takes a number of minutes, up to 1440.');
  if (mode === '--serve' && existsSync(`${holder()}/root${STATE}`))
    throw new Error('A cluster is being served already.');
  if (process.getuid?.() !== 0) throw new Error('The test cluster needs root: its pods run as several users.');
  execFileSync(process.execPath, [...process.execArgv, packagePath('test/argo/build.ts'), ...NEEDED], {
    stdio: 'inherit',
  });
  const { argoSources } = await import('./harness/argo.js');
  if (mode !== '--serve') return runIsolated(thisScript(), argoSources());
  try {
    return await runIsolated(thisScript(), argoSources(), (pid) => writeFileSync(SERVED, String(pid)));
  } finally {
    rmSync(SERVED, { force: true });
  }
}

async function inside(): Promise<number> {
  setTimeout(() => {
    console.error(`The cluster's ${minutes} minutes are over.`);
    process.exit(mode === '--serve' ? 0 : 1);
  }, minutes * 60_000);
  process.on('exit', (code) => code === 0 || console.error(componentLogs()));
  const { startCluster } = await import('./harness/start.js');
  await startCluster();
  console.log(`The cluster is up after ${process.uptime().toFixed()} s, for at most ${minutes} minutes.`);
  return mode === '--serve' ? new Promise(() => {}) : run(vitest(args));
}

if (mode === '--attach') process.exit(await inServedCluster(vitest(rest)));
if (mode === '--exec') process.exit(await inServedCluster(rest));
process.exit(await (isIsolated() ? inside() : outside()));
