import type { ev } from '../../../constructs/api/index.js';
import { isRecord } from '../../../constructs/text/record.js';
import { applyFilters } from './filters.js';
import { JqProgram } from './jq/program.js';
import { marshal } from './json/text.js';
import type { BusEvent, DependencyVerdict } from './model.js';
import { ArgoError, Refusal } from './refusal.js';

export interface Evaluated {
  readonly verdict: DependencyVerdict;
  /** The transformed event, if it passed. */
  readonly event?: BusEvent;
}

/** One dependency of a Sensor: its transform, then its filters. */
export class Dependency {
  private readonly jq?: JqProgram;

  constructor(
    private readonly sensor: string,
    readonly spec: ev.EventDependency,
  ) {
    if (spec.transform?.jq) this.jq = new JqProgram(spec.transform.jq);
  }

  listensFor({ source, name }: BusEvent): boolean {
    return this.spec.eventSourceName === source && this.spec.eventName === name;
  }

  /** `jqInput` gives the event's data as gojq gets it, with every number a float. */
  async evaluate(original: BusEvent, jqInput: () => string): Promise<Evaluated> {
    const { name, transform } = this.spec;
    const transformed = Boolean(transform?.jq || transform?.script);
    let verdict: DependencyVerdict = { sensor: this.sensor, name, passed: false, transformed, filters: [] };
    try {
      const event = transformed ? { ...original, text: await this.transform(jqInput) } : original;
      verdict = { ...verdict, data: JSON.parse(event.text) };
      verdict = { ...verdict, ...applyFilters(this.spec, event) };
      return { verdict, event: verdict.passed ? event : undefined };
    } catch (error) {
      if (error instanceof Refusal) return { verdict: { ...verdict, unevaluated: error.message } };
      if (error instanceof ArgoError) return { verdict: { ...verdict, error: `its jq fails: ${error.message}` } };
      throw error;
    }
  }

  private async transform(input: () => string): Promise<string> {
    if (!this.jq) throw new Refusal('a Lua transform');
    const output = await this.jq.run(input());
    if (output === undefined) throw new ArgoError('it gives no output');
    if (!isRecord(output)) throw new ArgoError(`it gives ${marshal(output).slice(0, 40)}, and Argo needs an object`);
    return marshal(output);
  }
}
