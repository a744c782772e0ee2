import type { ev } from '../../api/index.js';
import { isRecord } from '../../text/record.js';
import type { Context } from '../context.js';
import { parseField } from '../parsing.js';
import { parseYaml } from '../syntax/yaml.js';
import { quote } from '../values.js';

/** Those in the controller's stock configuration, from Argo Events 1.9.5 to 1.9.12. */
const VERSIONS = /^(?:latest|2\.14\.4|2\.10\.(?:10|29)|2\.9\.(?:1|12|16)|2\.8\.[12](?:-alpine)?)$/;

/** The largest message that the bus takes, in bytes, if that can be told. */
export function busPayloadLimit({ spec: { jetstream } }: ev.EventBus): number | undefined {
  if (!jetstream || jetstream.settings?.includes('max_payload')) return undefined;
  const [, amount, unit = '', binary] = /^(\d+)([kmg]?)(i?b)?$/i.exec(jetstream.maxPayload ?? '1MB') ?? [];
  const power = unit === '' ? 0 : 'kmg'.indexOf(unit.toLowerCase()) + 1;
  return amount === undefined ? undefined : Number(amount) * (binary ? 1024 : 1000) ** power;
}

export function checkEventBus({ metadata, spec: { jetstream } }: ev.EventBus, { report }: Context): void {
  if (!jetstream) return;
  const at = ['spec', 'jetstream'];
  const { replicas = 3, version, streamConfig } = jetstream;
  const { name = '' } = metadata;
  // The StatefulSet is `eventbus-<name>-js`, and its pods carry that and an 11-character suffix in a label.
  if (name.length > 40 || name.includes('.')) {
    report(
      'pod-name',
      ['metadata', 'name'],
      `${quote(name)} does not fit in the names of the bus's Service and pods.`,
      'Use at most 40 characters, and no dot.',
    );
  }
  if (replicas < 1 || replicas === 2) {
    report(
      'bus-replicas',
      [...at, 'replicas'],
      `A JetStream bus cannot have ${replicas} replicas.`,
      'Use 1, or 3 or more.',
    );
  }
  const stream = parseField('stream-config', parseYaml, streamConfig, [...at, 'streamConfig'], report);
  const copies = isRecord(stream) && typeof stream.replicas === 'number' ? stream.replicas : 3;
  if (replicas > 0 && replicas !== 2 && copies > replicas) {
    const message = `The stream asks for ${copies} copies, and the bus has ${replicas === 1 ? 'one server' : `${replicas} servers`}.`;
    report(
      'bus-replicas',
      [...at, streamConfig ? 'streamConfig' : 'replicas'],
      message,
      `Write "replicas: ${replicas}" in "streamConfig".`,
    );
  }
  if (version && !VERSIONS.test(version)) {
    report(
      'bus-version',
      [...at, 'version'],
      `The controller's stock configuration has no JetStream ${quote(version)}.`,
    );
  }
}
