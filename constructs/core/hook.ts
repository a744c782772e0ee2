import { App } from 'cdk8s';
import type { IConstruct } from 'constructs';
import { writeOutput, yamlOf } from './output.js';
import { Synthesis, type SynthesizedManifest } from './synthesis.js';

const hooked = new WeakMap<IConstruct, Synthesis>();
let installed = false;

/** Wraps the prototype, so that a subclass of App reaches us through `super.synth()`. Other apps are not affected. */
function install(): void {
  installed = true;
  const { synth, synthYaml } = App.prototype;
  App.prototype.synth = function (this: App): void {
    const synthesis = hooked.get(this);
    return synthesis ? writeOutput(this, synthesis.run()) : synth.call(this);
  };
  App.prototype.synthYaml = function (this: App): string {
    const charts = hooked.get(this)?.run();
    return charts ? yamlOf(charts.flatMap((chart) => chart.objects)).toString() : synthYaml.call(this);
  };
}

/** The synthesis of the scope's app. The first call takes over that app's `synth` and `synthYaml`. */
export function synthesisOf(scope: IConstruct): Synthesis {
  let app = scope;
  while (app.node.scope) app = app.node.scope;
  const known = hooked.get(app);
  if (known) return known;

  if (!installed) install();
  const synthesis = new Synthesis(app as App);
  hooked.set(app, synthesis);
  // `chart.toJson()` and `Testing.synth()` bypass `synth`, but they validate the app first.
  app.node.addValidation({
    validate: () => {
      if (!synthesis.pass) synthesis.run();
      return [];
    },
  });
  return synthesis;
}

/** The final manifests of the scope's whole app, checked as in a synth, with nothing written. */
export const synthManifests = (scope: IConstruct): SynthesizedManifest[] =>
  synthesisOf(scope)
    .run()
    .flatMap(({ objects }) => objects.map(({ manifest }) => manifest));

/** Makes the synth fail with this message, under the construct's path and together with all other problems. */
export function reportProblem(scope: IConstruct, message: string): void {
  const { pass, standing } = synthesisOf(scope);
  (pass ?? standing).problem(scope, message);
}

/** Prints this message to stderr at synth, once. */
export function reportWarning(scope: IConstruct, message: string): void {
  const { pass, standing } = synthesisOf(scope);
  (pass ?? standing).warning(scope, message);
}

/**
 * Runs `prepare` at the start of every synth, in the order of these calls and before anything is rendered. It may add
 * constructs and report problems, and must be safe to run again. An InputError that it throws becomes a problem.
 */
export function beforeSynth(scope: IConstruct, prepare: () => void): void {
  synthesisOf(scope).preparations.push([scope, prepare]);
}

/** Computes a value once per synth. Outside a synth the app can still change, so it is computed each time. */
export function perSynth<T>(scope: IConstruct, compute: () => T): () => T {
  const synthesis = synthesisOf(scope);
  return () => {
    const memo = synthesis.pass?.memo;
    if (!memo) return compute();
    if (!memo.has(compute)) memo.set(compute, compute());
    return memo.get(compute) as T;
  };
}
