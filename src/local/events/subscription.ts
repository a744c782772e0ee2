import type { ev } from '../../../constructs/api/index.js';
import {
  type Condition,
  conditionNames,
  evaluateConditions,
  parseConditions,
} from '../../../constructs/checks/syntax/conditions.js';
import { attempt, ParseError } from '../../../constructs/checks/syntax/tokens.js';
import { didYouMean } from '../../../constructs/text/nearest.js';
import type { BusEvent } from './model.js';
import type { Events } from './parameters.js';
import { ArgoError, orArgoError } from './refusal.js';

const spelling = (name: string): string => name.replaceAll('-', '_');

/** A trigger's condition with each name bound as Argo binds it: `-` and `_` are the same, and the last one wins. */
function conditionOf(trigger: ev.Trigger, names: readonly string[]): Condition {
  const text = trigger.template?.conditions;
  if (!text) {
    const unusable = names.find(
      (name) => !/^[\p{L}][-\p{L}\p{Nd}_]*$/u.test(name) || /^(?:true|false|in|IN)$/.test(name),
    );
    if (unusable !== undefined) throw new ArgoError(`"${unusable}" cannot stand in a condition`);
    return { operator: '&&', operands: names };
  }
  const bind = (condition: Condition): Condition => {
    if (typeof condition !== 'string') return { ...condition, operands: condition.operands.map(bind) };
    const name = names.findLast((known) => spelling(known) === spelling(condition));
    if (name === undefined)
      throw new ArgoError(`there is no dependency "${condition}".${didYouMean(condition, names)}`);
    return name;
  };
  const parsed = attempt(() => parseConditions(text));
  if (parsed instanceof ParseError) throw new ArgoError(`its conditions do not parse: ${parsed.message}`);
  return bind(parsed);
}

/** One trigger on the bus, with the events that wait for the rest of its condition. */
export class Subscription {
  /** The dependencies that its condition names. */
  readonly names: readonly string[] = [];
  /** Why it never subscribes. */
  readonly fault?: string;
  /** Dependencies that may or may not be waiting, since their verdict is unknown. */
  readonly doubted = new Set<string>();
  private readonly condition: Condition = '';
  private readonly waiting = new Map<string, BusEvent>();

  constructor(
    readonly trigger: ev.Trigger,
    dependencies: readonly Partial<ev.EventDependency>[],
  ) {
    const condition = orArgoError(() =>
      conditionOf(
        trigger,
        dependencies.map(({ name = '' }) => name),
      ),
    );
    if (condition instanceof ArgoError) this.fault = condition.message;
    else [this.condition, this.names] = [condition, [...new Set(conditionNames(condition))]];
  }

  get name(): string {
    return this.trigger.template?.name ?? '';
  }

  /** The dependencies that have no event waiting. */
  get missing(): string[] {
    return this.names.filter((name) => !this.waiting.has(name));
  }

  /** Notes that a dependency could not be evaluated. That matters later only if its event would have had to wait. */
  doubt(dependency: string): void {
    if (this.names.some((name) => !evaluateConditions(this.condition, (other) => other === name)))
      this.doubted.add(dependency);
  }

  /** Takes an event that passed, and gives all those to fire with once the condition is met. */
  accept(dependency: string, event: BusEvent): Events | undefined {
    this.waiting.set(dependency, event);
    if (!evaluateConditions(this.condition, (name) => this.waiting.has(name))) return undefined;
    const events = new Map(this.waiting);
    this.waiting.clear();
    return events;
  }
}
