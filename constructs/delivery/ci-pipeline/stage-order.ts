import { InputError } from '../../text/index.js';
import type { Runnable } from '../../workflows/index.js';
import type { CiStageName, CiStagePlace } from './props.js';

export const BUILT_IN_ORDER: Readonly<Record<CiStageName, readonly CiStageName[]>> = {
  clone: [],
  deps: ['clone'],
  build: ['deps'],
  image: ['build'],
  config: ['image'],
  secret: ['image'],
  deploy: ['config', 'secret'],
};

/** Which stage waits for which. A dropped stage keeps its place, so that those around it stay in order. */
export class StageOrder {
  private readonly stages = new Map<string, { runnable: Runnable | undefined; after: string[] }>();

  constructor(builtIn: (name: CiStageName) => Runnable | undefined) {
    for (const [name, after] of Object.entries(BUILT_IN_ORDER)) {
      this.stages.set(name, { runnable: builtIn(name as CiStageName), after: [...after] });
    }
  }

  add(name: string, runnable: Runnable, place: CiStagePlace): void {
    if (this.stages.has(name)) throw new InputError('that name is taken. To replace a stage, use "stages".');
    const after = [place.after].flat();
    const names = [...this.stages.keys()];
    const follows = (other: string): boolean =>
      this.parents(other).some((parent) => after.includes(parent)) && !after.some((one) => this.precedes(other, one));
    const before = place.before === undefined ? names.filter(follows) : [place.before].flat();
    const unknown = [...after, ...before].find((other) => !this.stages.has(other));
    if (unknown !== undefined) throw new InputError(`there is no stage "${unknown}", only ${names.join(', ')}.`);
    if (after.length === 0) throw new InputError('"after" is empty. The earliest place is after "clone".');
    const early = before.find((other) => after.some((one) => this.precedes(other, one)));
    if (early) throw new InputError(`it cannot run both before "${early}" and after ${after.join(', ')}.`);

    this.stages.set(name, { runnable, after });
    for (const other of before) this.parents(other).push(name);
  }

  /** The stages that run, each behind those that it waits for. */
  list(): { name: string; runnable: Runnable; after: string[] }[] {
    const lineage = (name: string): string[] => [...this.parents(name).flatMap(lineage), name];
    return [...new Set([...this.stages.keys()].flatMap(lineage))].flatMap((name) => {
      const runnable = this.stages.get(name)?.runnable;
      return runnable ? [{ name, runnable, after: this.awaited(name) }] : [];
    });
  }

  /** Whether `first` is `second`, or is over before it starts. */
  precedes(first: string, second: string): boolean {
    return first === second || this.parents(second).some((parent) => this.precedes(first, parent));
  }

  private parents(name: string): string[] {
    return this.stages.get(name)?.after ?? [];
  }

  /** The nearest stages before this one that are not dropped. */
  private awaited(name: string): string[] {
    const all = this.parents(name).flatMap((parent) =>
      this.stages.get(parent)?.runnable ? parent : this.awaited(parent),
    );
    return [...new Set(all)].filter((one) => !all.some((other) => other !== one && this.precedes(one, other)));
  }
}
