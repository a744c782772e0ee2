import type { Manifest } from '../../../constructs/api/index.js';
import { compareText } from '../../../constructs/core/names.js';
import { Cluster } from '../cluster.js';
import type { ClusterOptions } from '../kubeconfig.js';
import { examineManifests } from './dry-run.js';
import { examineEvents } from './events.js';
import { type Diagnosis, Examination } from './examination.js';
import { examineLeftovers } from './leftovers.js';
import { examineReferences } from './references.js';
import { examineRights } from './rights.js';
import { examineSecrets } from './secrets.js';

const CHECKS = [examineManifests, examineSecrets, examineReferences, examineRights, examineEvents, examineLeftovers];

export interface DoctorReport {
  readonly server: string;
  readonly objects: number;
  readonly findings: Diagnosis[];
}

/** Says what a cluster lacks to run these manifests. It changes nothing there. */
export async function doctor(all: readonly Manifest[], options: ClusterOptions): Promise<DoctorReport> {
  const manifests = all.filter(({ apiVersion }) => apiVersion && !apiVersion.startsWith('kustomize.config.k8s.io/'));
  const cluster = new Cluster(options);
  const flags = (['kubeconfig', 'context'] as const).flatMap((flag) =>
    options[flag] ? `--${flag}=${options[flag]}` : [],
  );
  const exam = new Examination(cluster, manifests, flags);
  const findings = new Map<string, Diagnosis>();
  for (const check of CHECKS) {
    await exam.each([check], () => check(exam));
    const found = exam.found.splice(0).sort((a, b) => compareText(a.message, b.message));
    for (const diagnosis of found) findings.set(diagnosis.message, diagnosis);
  }
  return { server: cluster.server, objects: manifests.length, findings: [...findings.values()] };
}
