import { isDeepStrictEqual } from 'node:util';
import type { ev } from '../api/index.js';
import { nonEmpty } from '../core/json.js';
import { applyOverrides, type Overrides } from '../core/overrides.js';
import { InputError } from '../text/input-error.js';
import { dottedPath, type Fields, fieldsOf } from './fields.js';
import { Filter } from './filters.js';
import { isStrict } from './patterns.js';
import type { SourceEvent } from './source-event.js';
import { EventValue, type Part } from './values.js';

export interface DependencyProps<T> {
  /** @default - the event's name or type */
  readonly name?: string;
  /**
   * Filters that an event must all pass.
   * @default - none
   */
  readonly where?: (event: Fields<T>) => readonly Filter[];
  /**
   * Any of Argo's fields for this dependency, merged last.
   * @default - none
   */
  readonly overrides?: Overrides<ev.EventDependency>;
}

export interface TransformedDependencyProps<T> extends DependencyProps<T> {
  /** A jq program whose first output, an object, replaces the event for filters and triggers. */
  readonly transform: string;
}

/** The key under which a dependency adds to the event what its triggers need. */
const COMPUTED = 'computed';
/** The key under which it keeps, across a transform, what says where the event came from. */
const ORIGIN = 'origin';

/** One dependency of a Sensor. Its triggers add the filters and computed values that they need. */
export class Dependency {
  readonly identity: EventValue;
  private readonly filters: Filter[];
  private readonly computed = new Map<string, string>();

  constructor(
    readonly name: string,
    private readonly event: SourceEvent<unknown>,
    private readonly props: Partial<Pick<TransformedDependencyProps<unknown>, 'transform' | 'overrides'>>,
    where: readonly Filter[],
  ) {
    const origin = event.origin?.read(fieldsOf(this.keptJq === undefined ? [] : [ORIGIN]));
    this.filters = [...(origin?.filters ?? []), ...where];
    this.identity = origin?.identity ?? EventValue.id;
  }

  private get keptJq(): string | undefined {
    return this.props.transform === undefined ? undefined : this.event.origin?.jq;
  }

  /** Has the transform work out a jq expression, and gives the key at which triggers find the result. */
  compute(jq: string): string {
    if (!this.computed.has(jq)) this.computed.set(jq, `v${this.computed.size + 1}`);
    return `${COMPUTED}.${this.computed.get(jq)}`;
  }

  source(part: Part): ev.TriggerParameterSource {
    const dependencyName = this.name;
    if (part.kind === 'literal') return { dependencyName, value: part.text };
    if (part.kind === 'id') return { dependencyName, contextKey: 'id' };
    return { dependencyName, dataKey: part.jq === undefined ? dottedPath(part.path) : this.compute(part.jq) };
  }

  /** Argo expands `{{…}}` in parameter values, so only text that was checked may become one. */
  admit(part: Part): void {
    if (part.kind !== 'field' || part.safe) return;
    const path = dottedPath(part.path);
    if (this.filters.some((filter) => filter.strict && filter.path === path)) return;
    const pattern = part.pattern ?? this.event.patterns?.[path];
    if (!pattern || !isStrict(pattern)) {
      throw new InputError(
        `${path} is free text, which Argo would run as a template. Pass it as EventValue.base64(…), or test it in ` +
          '"where" with Filter.equals or with Filter.matches and a strict pattern, such as Patterns.ref.',
      );
    }
    const filter = Filter.matches(fieldsOf<string>(part.jq ? this.compute(part.jq).split('.') : part.path), pattern);
    if (!this.filters.some(({ data }) => isDeepStrictEqual(data, filter.data))) this.filters.push(filter);
  }

  render(): ev.EventDependency {
    const { sourceName, eventName, prelude } = this.event;
    const { transform, overrides } = this.props;
    const values = [...this.computed].map(([jq, key]) => `  ${key}: (${jq})`);
    const computed = nonEmpty(values) && `.${COMPUTED} = {\n${values.join(',\n')}\n}`;
    const kept = this.keptJq;
    const own = kept ? [`${kept} as $${ORIGIN}`, transform?.trim(), `.${ORIGIN} = $${ORIGIN}`] : [transform?.trim()];
    const jq = [prelude, ...own, computed].filter(Boolean).join('\n| ');
    const data = nonEmpty(this.filters.flatMap((filter) => filter.data));
    const dependency: ev.EventDependency = {
      name: this.name,
      eventSourceName: sourceName,
      eventName,
      filters: data && { data },
      transform: jq ? { jq: `${jq}\n` } : undefined,
    };
    return applyOverrides(dependency, overrides);
  }
}
