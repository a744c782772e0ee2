import type { Command } from 'commander';
import type { Cluster } from '../cluster/cluster.js';
import type { ClusterOptions } from '../cluster/kubeconfig.js';

export const withClusterOptions = (command: Command, namespace: string): Command =>
  command
    .option('--kubeconfig <file>', 'the kubeconfig (default: $KUBECONFIG, else ~/.kube/config)')
    .option('--context <name>', 'the context in it (default: the current one)')
    .option('-n, --namespace <name>', `${namespace} (default: that of the context)`);

export async function connect(options: ClusterOptions): Promise<Cluster> {
  const { Cluster } = await import('../cluster/cluster.js');
  return new Cluster(options);
}
