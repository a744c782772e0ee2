// Argo's own code as functions. The Go program is in judge/; build it with `npm run build:go -- judge`.
import { call } from './judge-process.js';

export { JudgeError } from './judge-process.js';

export interface Verdict {
  readonly kind: string;
  readonly name: string;
  readonly ok: boolean;
  /** Where it failed. `kind` means neither an Argo kind nor one built into Kubernetes. */
  readonly stage?: 'kind' | 'decode' | 'validate';
  readonly error?: string;
}

export interface ValidateOptions {
  /** Objects that references may resolve to. They get no verdict. */
  readonly context?: readonly (object | string)[];
  /** As `argo lint` does: parameters need no values. */
  readonly lint?: boolean;
  /** As `argo submit` does. */
  readonly submit?: boolean;
}

/** An event on the bus. Give its `data` as a value, or the exact bytes as `text`. */
export interface JudgedEvent {
  /** The EventSource's name. */
  readonly source: string;
  /** The event's name within it. */
  readonly name: string;
  readonly type?: string;
  readonly id?: string;
  readonly time?: string;
  readonly data?: unknown;
  readonly text?: string;
}

export interface JudgedDependency {
  readonly sensor: string;
  readonly name: string;
  readonly passed: boolean;
  /** After the transform. Missing when that failed. */
  readonly data?: unknown;
  readonly error?: string;
}

export interface JudgedRequest {
  readonly method: string;
  readonly url: string;
  /** A secure header reads `<secret NAME/KEY>` or `<configmap NAME/KEY>`, and basic auth `<basic auth>`. */
  readonly headers: Record<string, string>;
  readonly body: string;
}

export interface JudgedTrigger {
  readonly sensor: string;
  readonly name: string;
  /** `other` kinds, such as Slack, fire and are not run. */
  readonly kind: 'k8s' | 'argoWorkflow' | 'http' | 'log' | 'other';
  readonly dependencies: string[];
  readonly operation?: string;
  /** As sent to a cluster that does not hold it yet, less the label `events.argoproj.io/action-timestamp`. */
  readonly object?: Record<string, unknown>;
  readonly request?: JudgedRequest;
  /** The data that is logged, by dependency. */
  readonly log?: Record<string, unknown>;
  readonly error?: string;
  /** What the `dlqTrigger` would do if this trigger failed. */
  readonly deadLetter?: JudgedTrigger;
}

export interface JudgedDelivery {
  /** Those that listen for the event and that some trigger uses. */
  readonly dependencies: JudgedDependency[];
  /** Those that fire. */
  readonly triggers: JudgedTrigger[];
}

export interface JudgedSensors {
  /** Triggers whose conditions Argo cannot use, so that they never subscribe. */
  readonly deaf: { sensor: string; name: string; error: string }[];
  /** A half-met `&&` condition waits for later deliveries, as on the bus. */
  deliver(event: JudgedEvent): Promise<JudgedDelivery>;
  /** CPU time per event for decoding, transform and filter, once per trigger and dependency. */
  cost(event: JudgedEvent, rounds?: number): Promise<{ cpuMs: number; evaluations: number }>;
}

export interface IncomingRequest {
  readonly method?: string;
  readonly url?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
}

const DEFAULTS = { type: 'webhook', id: '0123456789abcdef0123456789abcdef', time: '2026-01-02T03:04:05Z' };
const onWire = ({ data, text = JSON.stringify(data), ...rest }: JudgedEvent): object => ({
  ...DEFAULTS,
  ...rest,
  text,
});

let sets = 0;

/** Each function rejects with a `JudgeError` where Argo's code returns an error or panics. */
export const judge = {
  /** The documents of a YAML stream, as the API server reads them. `strict` refuses doubled keys. */
  parse: (text: string, { strict = true } = {}): Promise<unknown[]> => call('parse', { text, strict }),

  /** Decodes strictly and validates: one verdict per object, or per document of a YAML string. */
  validate: (objects: readonly (object | string)[], options: ValidateOptions = {}): Promise<Verdict[]> =>
    call('validate', { objects, ...options }),

  /** The bytes of a Sensor or EventSource as the controller serialises it for the pod, before base64. */
  size: (object: object): Promise<number> => call('size', { object }),

  /** What the github or webhook event `name` answers and publishes. `secret` is GitHub's; no bearer token is checked. */
  receive: (
    source: object,
    name: string,
    { method = 'POST', url = '/', headers, body = '' }: IncomingRequest,
    secret = '',
  ): Promise<{ status: number; body: string; event?: JudgedEvent & { text: string } }> =>
    call('receive', { source, name, secret, method, url, headers, body: Buffer.from(body).toString('base64') }),

  /** Loads the Sensors among `objects`. */
  async sensors(objects: readonly object[]): Promise<JudgedSensors> {
    const set = ++sets;
    const sensors = objects.filter((object) => 'kind' in object && object.kind === 'Sensor');
    return {
      deaf: await call('load', { set, sensors }),
      deliver: (event) => call('deliver', { set, event: onWire(event) }),
      cost: (event, rounds = 20) => call('cost', { set, rounds, event: onWire(event) }),
    };
  },

  /** Expands `{{…}}` and `{{=…}}` in a string or any JSON value. Keys are whole names: `inputs.parameters.x`. */
  substitute: <T>(value: T, values: Record<string, string>, { allowUnresolved = false } = {}): Promise<T> =>
    call('substitute', { value, values, allowUnresolved }),

  /** An expr expression with Argo Workflows' functions. Dotted keys become nested values. */
  expr: (text: string, values: Record<string, unknown> = {}): Promise<unknown> => call('expr', { text, values }),

  /** A task's `when`, after substitution. */
  when: (text: string): Promise<boolean> => call('when', { text }),

  /** gojq's first output in a list, which is empty if there is none. */
  jq: (program: string, input: unknown): Promise<unknown[]> => call('jq', { program, input }),

  /** Whether a Go regular expression matches. */
  regexp: (pattern: string, text = ''): Promise<boolean> => call('regexp', { pattern, text }),

  /** What a script returns for the global `obj`, on gopher-lua with the libraries of an Argo CD health check. */
  lua: (script: string, object: unknown, { openLibs = false } = {}): Promise<unknown> =>
    call('lua', { script, object, openLibs }),
};
