import { ApiObject, type App, Chart, DependencyGraph } from 'cdk8s';
import type { IConstruct } from 'constructs';
import { InputError } from '../text/input-error.js';
import { catchInput } from './problems.js';
import { runChecks } from './run-checks.js';

/** A Kubernetes object as it is written out. */
export interface SynthesizedManifest {
  apiVersion: string;
  kind: string;
  metadata: { name: string; namespace?: string; labels?: Record<string, string>; annotations?: Record<string, string> };
  [field: string]: unknown;
}

export interface RenderedObject {
  readonly source: IConstruct;
  readonly manifest: SynthesizedManifest;
}

export interface RenderedChart {
  readonly chart: Chart;
  readonly objects: readonly RenderedObject[];
}

/** Stops a synth, and lists everything that is wrong with the app. */
export class SynthError extends InputError {
  // Not a field: Node prints an error's fields after its message, which would list everything twice.
  readonly #problems: readonly string[];

  constructor(problems: readonly string[]) {
    super(problems.length === 1 ? problems[0] : `${problems.length} problems:\n  ${problems.join('\n  ')}`);
    this.#problems = problems;
  }

  get problems(): readonly string[] {
    return this.#problems;
  }
}

const located = (scope: IConstruct, message: string): string => `${scope.node.path || 'app'}: ${message}`;

/** One synth of an app. */
export class Pass {
  readonly problems = new Set<string>();
  readonly warnings = new Set<string>();
  /** Values that are computed once per synth. */
  readonly memo = new Map<unknown, unknown>();

  problem(scope: IConstruct, message: string): void {
    this.problems.add(located(scope, message));
  }

  warning(scope: IConstruct, message: string): void {
    this.warnings.add(located(scope, message));
  }

  /** Turns an InputError into a problem of `scope`, so that the others are still found. */
  attempt<T>(scope: IConstruct, action: () => T): T | undefined {
    return catchInput(action, (message) => this.problem(scope, message));
  }
}

/** What glyphwork knows about one app. */
export class Synthesis {
  /** Reported outside a synth, and so part of every one. */
  readonly standing = new Pass();
  readonly preparations: [IConstruct, () => void][] = [];
  readonly names = new Set<string>();
  /** The objects that glyphwork renders. */
  readonly own = new Set<IConstruct>();
  pass: Pass | undefined;
  private readonly printed = new Set<string>();

  constructor(private readonly app: App) {}

  /** Renders and checks the whole app. */
  run(): RenderedChart[] {
    const pass = (this.pass = new Pass());
    try {
      // A preparation may add constructs that bring their own, which this loop then reaches.
      for (const [scope, prepare] of this.preparations) pass.attempt(scope, prepare);
      const charts = this.render(pass);
      // After a construct's own problem, the rules would only report its consequences.
      if (pass.problems.size + this.standing.problems.size === 0) runChecks(this.app, charts, pass, this.own);
      for (const warning of [...this.standing.warnings, ...pass.warnings]) {
        if (!this.printed.has(warning)) console.warn(`warning: ${warning}`);
        this.printed.add(warning);
      }
      const problems = new Set([...this.standing.problems, ...pass.problems]);
      if (problems.size > 0) throw new SynthError([...problems]);
      return charts;
    } finally {
      this.pass = undefined;
    }
  }

  private render(pass: Pass): RenderedChart[] {
    for (const construct of this.app.node.findAll()) {
      for (const message of construct.node.validate()) pass.problem(construct, message);
    }
    // Some libraries add their objects while they are validated.
    const all = this.app.node.findAll();
    const ordered = spreadDependencies(all);
    return (ordered ? this.app.charts : all.filter(Chart.isChart)).map((chart) => {
      const members = ordered ? new DependencyGraph(chart.node).topology() : chart.node.findAll();
      const objects: RenderedObject[] =
        chart.toJson === Chart.prototype.toJson
          ? objectsOf(chart, members).map((source) => ({
              source,
              manifest: pass.attempt(source, () => source.toJson()),
            }))
          : chart.toJson().map((manifest) => ({ source: chart, manifest }));
      return { chart, objects: objects.filter(({ manifest }) => manifest) };
    });
  }
}

const objectsOf = (chart: Chart, constructs: readonly IConstruct[]): ApiObject[] =>
  constructs.filter((each): each is ApiObject => each instanceof ApiObject && each.chart === chart);

/** Carries dependencies between constructs over to their charts and objects, as cdk8s does. True if there are any. */
function spreadDependencies(all: readonly IConstruct[]): boolean {
  for (const chart of all.filter(Chart.isChart)) {
    for (const child of chart.node.children.filter(Chart.isChart)) chart.node.addDependency(child);
  }
  const objectsIn = (scope: IConstruct): IConstruct[] => objectsOf(Chart.of(scope), scope.node.findAll());
  const edges = all.flatMap((source) => source.node.dependencies.map((target) => [source, target] as const));
  for (const [source, target] of edges) {
    if (Chart.of(source) !== Chart.of(target)) {
      Chart.of(source).node.addDependency(Chart.of(target));
      continue;
    }
    const targets = objectsIn(target);
    for (const object of objectsIn(source)) object.node.addDependency(...targets.filter((each) => each !== object));
  }
  return edges.length > 0;
}
