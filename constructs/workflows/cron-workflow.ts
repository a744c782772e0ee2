import type { Duration } from 'cdk8s';
import type { Construct } from 'constructs';
import type { wf } from '../api/index.js';
import { reportProblem } from '../core/hook.js';
import { ArgoObject, type ArgoObjectProps, silence } from '../core/objects.js';
import { wholeSeconds } from '../core/units.js';
import { renderArguments } from './arguments.js';
import { ExternalWorkflowTemplate } from './external-template.js';
import type { LiteralArguments, NoPorts, OptionalInputs, Ports } from './ports.js';
import type { WorkflowTemplateOf } from './workflow-template.js';

export interface CronWorkflowOptions<I extends Ports> extends ArgoObjectProps<wf.CronWorkflowSpec> {
  readonly template: WorkflowTemplateOf<I>;
  /** One or more cron expressions, such as `0 3 * * MON-FRI`. */
  readonly schedule: string | readonly string[];
  /**
   * An IANA name, such as `Europe/Oslo`.
   * @default 'UTC'
   */
  readonly timezone?: string;
  /**
   * What happens when a run is due while the last one is still going.
   * @default 'Forbid'
   */
  readonly concurrency?: 'Allow' | 'Forbid' | 'Replace';
  /**
   * How late a missed run may still start, for instance after the controller was down.
   * @default - a missed run is dropped
   */
  readonly startingDeadline?: Duration;
  /**
   * Starts no runs.
   * @default false
   */
  readonly suspend?: boolean;
}

/** `arguments` holds a literal for each of the template's inputs, and may be left out if they all have defaults. */
export type CronWorkflowProps<I extends Ports> = CronWorkflowOptions<I> &
  NoInfer<
    keyof I extends OptionalInputs<I>
      ? { readonly arguments?: LiteralArguments<I> }
      : { readonly arguments: LiteralArguments<I> }
  >;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const DAYS = 'sun mon tue wed thu fri sat'.split(' ');

/** The CRD of Argo 4.0.5 refuses the names of months and days. */
function inNumbers(schedule: string): string {
  const fields = schedule.trim().split(/\s+/);
  const number = (field: string, names: string[], first: number): string =>
    field.replace(/[a-z]+/gi, (name) =>
      names.includes(name.toLowerCase()) ? String(names.indexOf(name.toLowerCase()) + first) : name,
    );
  return fields
    .map((field, at) => (at === 3 ? number(field, MONTHS, 1) : at === 4 ? number(field, DAYS, 0) : field))
    .join(' ');
}

/** Runs a WorkflowTemplate on a schedule. */
export class CronWorkflow<I extends Ports = NoPorts> extends ArgoObject<wf.CronWorkflowSpec> {
  private readonly settings: CronWorkflowOptions<Ports> & { readonly arguments?: Readonly<Record<string, unknown>> };

  constructor(scope: Construct, id: string, props: CronWorkflowProps<I>) {
    // Argo adds eleven characters to name each run.
    super(scope, id, { kind: 'CronWorkflow', maxNameLength: 52 }, props);
    this.settings = props;
    if (props.template instanceof ExternalWorkflowTemplate) silence(this, 'outside-reference');
  }

  protected renderSpec(): wf.CronWorkflowSpec {
    const { template, schedule, timezone = 'UTC', concurrency = 'Forbid', startingDeadline, suspend } = this.settings;
    const problem = (message: string): void => reportProblem(this, `the schedule ${message}`);
    if (template.library) problem(`runs "${template.name}", which is a library and cannot be submitted.`);
    const [here, there] = [this.metadata.namespace, template.metadata.namespace];
    if (!template.ref.clusterScope && here && there && here !== there) {
      problem(`runs "${template.name}" of the namespace "${there}", but Argo looks for it in "${here}".`);
    }
    return {
      schedules: [schedule].flat().map(inNumbers),
      timezone,
      concurrencyPolicy: concurrency,
      startingDeadlineSeconds: startingDeadline && wholeSeconds(startingDeadline),
      suspend,
      workflowSpec: {
        workflowTemplateRef: template.ref,
        arguments: renderArguments(template, this.settings.arguments ?? {}, problem),
      },
    };
  }
}
