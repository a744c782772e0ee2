import { DISPATCH_LIMITS } from '../../github/index.js';
import { REVISION, type Workload } from './workload.js';

/** Leaves room for the rest of the request, in case GitHub counts that too. */
const ROOM = DISPATCH_LIMITS.payloadBytes - 1000;

type Json = Record<string, unknown>;
const mapEntries = (object: object, keep: (key: string) => boolean): Json =>
  Object.fromEntries(Object.entries(object).filter(([key]) => keep(key)));

/** A copy without the values of variables and of probes' headers, and without the annotations into which tools copy them. */
function withoutValues(resource: Workload, keepAnnotations: readonly string[]): Workload {
  const kept = (name: string): boolean =>
    name.startsWith('deployment.kubernetes.io/') || keepAnnotations.includes(name);
  const json = JSON.stringify(resource, (key, value: unknown) => {
    // A label may have one of these names too, and is a string.
    if (typeof value !== 'object' || value === null) return value;
    if (key === 'managedFields') return undefined;
    if (key === 'annotations') return mapEntries(value, kept);
    if ((key === 'env' || key === 'httpHeaders') && Array.isArray(value))
      return value.map((each: Json) => mapEntries(each, (field) => field !== 'value'));
    return value;
  });
  return JSON.parse(json) as Workload;
}

/** The resource as it may leave the cluster: the fullest of four forms that fits a dispatch. */
export function trim(resource: Workload, keepAnnotations: readonly string[] = []): Workload {
  const full = withoutValues(resource, keepAnnotations);
  const { apiVersion, kind, metadata, spec, status = {} } = full;
  const { name, namespace, uid, generation, labels } = metadata;
  const annotations = { [REVISION]: metadata.annotations?.[REVISION]?.slice(0, 20) ?? '' };
  const bare = {
    apiVersion,
    kind,
    metadata: { name, namespace, uid, generation, annotations },
    spec: { replicas: spec?.replicas },
    status: mapEntries(status, (key) => key !== 'conditions'),
  };
  const containers = spec?.template?.spec?.containers?.map((each) => ({ name: each.name, image: each.image }));
  const withImages = { ...bare, spec: { ...bare.spec, template: { spec: { containers } } } };
  const withLabels = { ...withImages, metadata: { ...bare.metadata, labels } };
  return [full, withLabels, withImages].find((form) => Buffer.byteLength(JSON.stringify(form)) <= ROOM) ?? bare;
}
