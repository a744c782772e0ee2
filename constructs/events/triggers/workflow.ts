import type { ev } from '../../api/index.js';
import { dnsLabel } from '../../core/names.js';
import { describing } from '../../core/problems.js';
import { InputError } from '../../text/input-error.js';
import { didYouMean } from '../../text/nearest.js';
import { parameterLiteral } from '../../workflows/literals.js';
import { type ByInput, literalArgument, type Ports, type PortValue } from '../../workflows/ports.js';
import type { WorkflowTemplateOf } from '../../workflows/workflow-template.js';
import { dottedPath, type Field, isField, type Path } from '../fields.js';
import { type EventInput, EventValue, type Part, partsOf } from '../values.js';
import type { DeliveryProps, TriggerAction, TriggerContext } from './trigger-context.js';

/** For each input of a template: a literal, a field of the same type, or an EventValue. */
export type EventArguments<I extends Ports> = ByInput<
  I,
  { [K in keyof I]: PortValue<I[K]> | Field<PortValue<I[K]>> | EventValue }
>;

export interface WorkflowTriggerProps extends DeliveryProps {
  /**
   * The Workflow's name, of at most 63 characters. Events that give the same name share one run.
   * @default - the names of the Sensor and the trigger, and the id of the event or of GitHub's delivery
   */
  readonly name?: EventInput;
  /** @default - none */
  readonly labels?: Readonly<Record<string, EventInput>>;
  /** @default - none */
  readonly annotations?: Readonly<Record<string, EventInput>>;
}

/** What is left of 63 characters beside a hyphen and a UUID. */
const NAME_PREFIX = 26;

function argumentProblems(template: WorkflowTemplateOf, args: Readonly<Record<string, unknown>>): string[] {
  const names = template.parameters.map(({ name }) => name);
  const missing = template.parameters.filter((input) => input.default === undefined && args[input.name] === undefined);
  const surplus = Object.keys(args).filter((name) => !names.includes(name));
  return [
    ...(template.library ? [`"${template.name}" is a library, which cannot be submitted.`] : []),
    ...missing.map(({ name }) => `"${template.name}" needs the argument "${name}".`),
    ...surplus.map((name) => `"${template.name}" has no input "${name}".${didYouMean(name, names)}`),
  ];
}

export function workflowAction(
  template: WorkflowTemplateOf,
  args: Readonly<Record<string, unknown>>,
  props: WorkflowTriggerProps,
  context: TriggerContext,
): TriggerAction {
  const { dependency } = context;
  const problems = argumentProblems(template, args);
  if (problems.length > 0) throw new InputError(problems.join(' '));
  const parameters: ev.TriggerParameter[] = [];

  /** Gives the text up to the first value from the event, and has the Sensor put the rest at `dest`. */
  function fill(dest: Path, parts: readonly Part[]): string {
    const [first] = parts;
    const start = first?.kind === 'literal' ? first.text : '';
    parts.forEach((part, index) => {
      if (part.kind === 'literal') describing(`the text for ${dest.join('.')}`, () => parameterLiteral(part.text));
      if (index === 0 && start !== '') return;
      dependency.admit(part);
      const operation = index > 0 ? 'append' : undefined;
      parameters.push({ src: dependency.source(part), dest: dottedPath(dest), operation });
    });
    return start;
  }

  const fillMap = (key: 'labels' | 'annotations'): object | undefined =>
    props[key] &&
    Object.fromEntries(
      Object.entries(props[key]).map(([name, value]) => [name, fill(['metadata', key, name], partsOf(value))]),
    );

  const prefix = dnsLabel(`${context.sensor}-${context.name}`, NAME_PREFIX);
  const name = fill(['metadata', 'name'], partsOf(props.name ?? EventValue.text`${prefix}-${dependency.identity}`));
  const namespace = template.ref.clusterScope ? undefined : template.metadata.namespace;
  const metadata = {
    name: name || prefix,
    namespace: namespace === context.namespace ? undefined : namespace,
    labels: fillMap('labels'),
    annotations: fillMap('annotations'),
  };
  const given = template.parameters.filter((input) => args[input.name] !== undefined);
  const values = given.map((input, index) => {
    const value = args[input.name];
    if (!isField(value) && !(value instanceof EventValue)) {
      return { name: input.name, value: describing(`"${input.name}"`, () => literalArgument(input.schema, value)) };
    }
    const dest = ['spec', 'arguments', 'parameters', String(index), 'value'];
    return { name: input.name, value: fill(dest, partsOf(value as EventInput)) };
  });

  context.grant({ apiGroup: 'argoproj.io', resources: ['workflows'], verbs: ['create', 'get', 'patch'], namespace });
  const spec = { workflowTemplateRef: template.ref, arguments: values.length > 0 ? { parameters: values } : undefined };
  return {
    k8s: {
      // Patching creates what is missing and leaves a repeat as it is. Creating would fail on it, and raise an alarm.
      operation: 'patch',
      source: { resource: { apiVersion: 'argoproj.io/v1alpha1', kind: 'Workflow', metadata, spec } },
      parameters,
    },
  };
}
