import { execFileSync, spawn } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { program, type ProgramName } from '../../programs.js';
import { Kube } from './kube.js';
import { API_PORT, AUDIT_LOG, HOST, KUBECONFIG, LOGS, SERVICE_RANGE, STATE, TLS } from './layout.js';
import { until } from './until.js';

const CONTROLLERS = [
  'deployment-controller',
  'replicaset-controller',
  'statefulset-controller',
  'serviceaccount-controller',
  'namespace-controller',
  'garbage-collector-controller',
  'root-ca-certificate-publisher-controller',
  'persistentvolumeclaim-protection-controller',
];

/** What the scenarios' own accounts ask for, and nothing else. */
const AUDIT_POLICY = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [
    { level: 'None', userGroups: ['system:serviceaccounts:argo'] },
    { level: 'Metadata', userGroups: ['system:serviceaccounts'] },
  ],
};

/** Starts a program that must live as long as the cluster. */
function daemon(name: ProgramName, flags: Record<string, string | number | boolean>): void {
  const path = `${LOGS}/${name}.log`;
  const log = openSync(path, 'a');
  const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
  spawn(program(name), args, { stdio: ['ignore', log, log], env: {} }).on('exit', (code, signal) => {
    console.error(`${readFileSync(path, 'utf8').slice(-4000)}\n${name} ended with ${code ?? signal}`);
    process.exit(1);
  });
}

function stateFile(name: string, content: string | Buffer): string {
  writeFileSync(`${STATE}/${name}`, content);
  return `${STATE}/${name}`;
}

/** Writes the server's certificate and the administrator's kubeconfig, and returns the token file. */
function writeCredentials(): string {
  const certificate = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=kubernetes`.split(' ');
  const files = ['-addext', `subjectAltName=IP:${HOST}`, '-keyout', TLS.key, '-out', TLS.cert];
  execFileSync('openssl', [...certificate, ...files], { stdio: 'pipe' });
  const token = randomUUID();
  const config = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster: { server: `https://${HOST}:${API_PORT}`, 'certificate-authority': TLS.cert } }],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
    'current-context': 'test',
  };
  writeFileSync(KUBECONFIG, JSON.stringify(config));
  return stateFile('tokens.csv', `${token},admin,admin,system:masters\n`);
}

/** etcd, kube-apiserver with RBAC, and kube-controller-manager. */
export async function startControlPlane(): Promise<Kube> {
  const tokens = writeCredentials();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const accountKey = stateFile('accounts.key', privateKey.export({ type: 'sec1', format: 'pem' }));
  daemon('etcd', { 'data-dir': `${STATE}/etcd`, 'unsafe-no-fsync': true, 'log-level': 'warn' });
  daemon('kube-apiserver', {
    'etcd-servers': 'http://127.0.0.1:2379',
    'bind-address': HOST,
    'advertise-address': HOST,
    'secure-port': API_PORT,
    'tls-cert-file': TLS.cert,
    'tls-private-key-file': TLS.key,
    'token-auth-file': tokens,
    'authorization-mode': 'RBAC',
    'service-account-issuer': 'https://kubernetes.default.svc',
    'service-account-key-file': accountKey,
    'service-account-signing-key-file': accountKey,
    'service-cluster-ip-range': SERVICE_RANGE,
    'audit-policy-file': stateFile('audit-policy.json', JSON.stringify(AUDIT_POLICY)),
    'audit-log-path': AUDIT_LOG,
  });
  const kube = new Kube();
  await until('the API server', () => kube.call('GET', '/readyz'));
  return kube;
}

/** Start it after the CRDs exist, or its garbage collector learns of them half a minute late. */
export function startControllerManager(): void {
  daemon('kube-controller-manager', {
    kubeconfig: KUBECONFIG,
    controllers: CONTROLLERS.join(','),
    'root-ca-file': TLS.cert,
    'leader-elect': false,
    'secure-port': 0,
    'kube-api-qps': 200,
    'kube-api-burst': 400,
  });
}
