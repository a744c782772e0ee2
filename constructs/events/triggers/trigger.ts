import { Duration } from 'cdk8s';
import type { ev } from '../../api/index.js';
import { dnsLabel } from '../../core/names.js';
import { applyOverrides } from '../../core/overrides.js';
import { goDuration } from '../../core/units.js';
import { InputError } from '../../text/input-error.js';
import type { Ports } from '../../workflows/ports.js';
import type { WorkflowTemplateOf } from '../../workflows/workflow-template.js';
import { dispatchRequest, type GitHubDispatchProps } from './github-dispatch.js';
import { httpAction, type HttpTriggerProps } from './http.js';
import type { DeliveryProps, TriggerAction, TriggerContext, TriggerRetry } from './trigger-context.js';
import { type EventArguments, workflowAction, type WorkflowTriggerProps } from './workflow.js';

/** Argo reads neither the conditions nor the dead letter of a dead letter. */
function asDeadLetter(trigger: Trigger, context: TriggerContext): ev.Trigger {
  const rendered = trigger.render({ ...context, name: dnsLabel(`${context.name}-failed`) });
  const template = rendered.template && { ...rendered.template, conditions: undefined };
  return { ...rendered, template, atLeastOnce: true, dlqTrigger: undefined };
}

/** What a Sensor does with an event. */
export class Trigger {
  /** Starts a run of the template. A repeat of the same event starts no second run. */
  static workflow<I extends Ports>(
    template: WorkflowTemplateOf<I>,
    args: NoInfer<EventArguments<I>>,
    props: WorkflowTriggerProps = {},
  ): Trigger {
    const retry = { attempts: 8, pause: Duration.seconds(1) };
    return Trigger.delivered(props, retry, (context) => ({ action: workflowAction(template, args, props, context) }));
  }

  /** Sends a request with a JSON body. */
  static http(props: HttpTriggerProps): Trigger {
    return Trigger.request(props, () => props);
  }

  /** Sends a `repository_dispatch` to GitHub. */
  static githubDispatch(props: GitHubDispatchProps): Trigger {
    return Trigger.request(props, () => dispatchRequest(props));
  }

  /** Prints the event, as it is after any transform, in the Sensor's log. */
  static log(): Trigger {
    return new Trigger(({ name, dependency }) => ({ template: { name, conditions: dependency.name, log: {} } }));
  }

  private static request(delivery: DeliveryProps, request: () => HttpTriggerProps): Trigger {
    return Trigger.delivered(delivery, { attempts: 5, pause: Duration.seconds(2) }, ({ dependency }) => {
      const props = request();
      const policy = { status: { allow: props.success ?? [200, 201, 202, 204] } };
      return { action: httpAction(props, dependency), policy };
    });
  }

  private static delivered(
    { retry, deadLetter = Trigger.log(), overrides }: DeliveryProps,
    defaults: Required<TriggerRetry>,
    render: (context: TriggerContext) => { action: TriggerAction; policy?: ev.TriggerPolicy },
  ): Trigger {
    const { attempts = defaults.attempts, pause = defaults.pause } = retry ?? {};
    return new Trigger((context) => {
      if (!Number.isInteger(attempts) || attempts < 1) {
        throw new InputError(
          `retry.attempts counts the first attempt, so it is a whole number from 1, not ${attempts}.`,
        );
      }
      const { action, policy } = render(context);
      const trigger: ev.Trigger = {
        template: { name: context.name, conditions: context.dependency.name, ...action },
        // Without it Argo never retries.
        atLeastOnce: true,
        policy,
        retryStrategy: { steps: attempts, duration: goDuration(pause), factor: 2 },
        dlqTrigger: asDeadLetter(deadLetter, context),
      };
      return applyOverrides(trigger, overrides);
    });
  }

  private constructor(
    /** @internal */
    readonly render: (context: TriggerContext) => ev.Trigger,
  ) {}
}
