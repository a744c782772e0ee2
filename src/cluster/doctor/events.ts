import { type ev, isKind } from '../../../constructs/api/index.js';
import { ARGO } from '../cluster.js';
import { type Address, type Examination, label } from './examination.js';

interface Reconciled {
  readonly status?: {
    readonly conditions?: readonly { type?: string; status?: string; reason?: string; message?: string }[];
  };
}

interface StatefulSet {
  readonly spec: { readonly replicas: number };
  readonly status?: { readonly readyReplicas?: number };
}

const CONTROLLER = 'See that the Argo Events controller runs and watches this namespace, and read its log.';

/** What the controller says is wrong with an object. */
function troubleOf({ status }: Reconciled): string | undefined {
  const conditions = status?.conditions ?? [];
  if (conditions.length === 0) return 'no controller has looked at it';
  const worst = conditions.find((each) => each.status === 'False') ?? conditions.find((each) => each.status !== 'True');
  return worst && (worst.message || worst.reason || `${worst.type} is ${worst.status}`).replace(/\.$/, '');
}

async function examineBus(exam: Examination, address: Address): Promise<void> {
  const { namespace, name } = address;
  const bus = await exam.live<ev.EventBus>(address);
  if (!bus) {
    if (!exam.provided(address)) exam.error('bus', `${label(address)} does not exist.`, 'Add an EventBus to the app.');
    else exam.warning('bus', `${label(address)} is not in the cluster yet.`, 'Sync, and then run this again.');
    return;
  }
  const trouble = troubleOf(bus);
  if (trouble) return exam.error('bus', `${label(address)} is not ready: ${trouble}.`, CONTROLLER);
  if (!bus.spec.jetstream) return;

  // The bus counts as deployed once its StatefulSet exists, whether or not a pod runs.
  const set = await exam.live<StatefulSet>({
    apiVersion: 'apps/v1',
    kind: 'StatefulSet',
    namespace,
    name: `eventbus-${name}-js`,
  });
  const [ready, wanted] = [set?.status?.readyReplicas ?? 0, set?.spec.replicas ?? 1];
  if (ready > 0 && ready >= wanted) return;
  const message = `${label(address)} is not ready: ${ready} of its ${wanted} pods are.`;
  const command = exam.kubectl(namespace, 'describe', 'statefulset,pods', '-l', `eventbus-name=${name}`);
  (ready * 2 > wanted ? exam.warning : exam.error).call(exam, 'bus', message, 'See why:', command);
}

export async function examineEvents(exam: Examination): Promise<void> {
  const clients = exam.manifests.filter((manifest) => isKind(manifest, 'Sensor') || isKind(manifest, 'EventSource'));
  const buses = [
    ...exam.manifests.filter((manifest) => isKind(manifest, 'EventBus')).map((bus) => exam.addressOf(bus)),
    ...clients.map((client) => ({
      ...exam.addressOf(client),
      kind: 'EventBus',
      name: client.spec?.eventBusName || 'default',
    })),
  ];
  if (!(await exam.cluster.resource(ARGO, 'EventBus'))) return;
  await exam.each(new Map(buses.map((bus) => [label(bus), bus])).values(), (bus) => examineBus(exam, bus));
  await exam.each(clients, async (client) => {
    const address = exam.addressOf(client);
    const live = await exam.live<Reconciled>(address);
    const trouble = live && troubleOf(live);
    if (trouble) exam.error('status', `${label(address)} is not deployed: ${trouble}.`, CONTROLLER);
  });
}
