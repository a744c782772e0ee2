import type { Values } from './model.js';

/** A step that is about to run. */
export interface StepCall {
  readonly path: string;
  /** The task's name. */
  readonly name: string;
  readonly template: string;
  readonly inputs: Values;
  readonly command: readonly string[];
  /** Its variables as the manifest has them. One that comes from elsewhere reads `<secretKeyRef>` or the like. */
  readonly env: Values;
  /** The Secrets that its pod would hold. */
  readonly secrets: readonly string[];
  /** The bundled program that it runs, such as `ledger`. */
  readonly program?: string;
}

export interface FakeResult {
  /** @default - each output's default */
  readonly outputs?: Values;
  /** @default 0 */
  readonly exitCode?: number;
  /** @default '' */
  readonly log?: string;
}

/** What a step gives in place of running. A function that gives `undefined` leaves the step as it is. */
export type Fake = FakeResult | ((step: StepCall) => FakeResult | undefined | Promise<FakeResult | undefined>);

/** Fakes by node path, task name, template name or `*`, looked up in that order. */
export type Fakes = Readonly<Record<string, Fake>>;

/** Approves or rejects a suspend step, or resumes it with these outputs. */
export type Answer = boolean | Values;

/** Values by Secret and key. */
export type Secrets = Readonly<Record<string, Values>>;

export interface RunOptions {
  /** The WorkflowTemplates, ConfigMaps and Roles that the Workflow refers to. */
  readonly manifests: readonly object[];
  /** Where volumes and artifacts are kept. @default - a temporary folder, removed after the run */
  readonly dir?: string;
  /** @default - none */
  readonly fake?: Fakes;
  /** Run a user's own container commands on this machine. @default - they are shown */
  readonly runCommands?: boolean;
  /** @default - none: a step that needs one ends in Error */
  readonly secrets?: Secrets;
  /** Set over what the manifest says. An endpoint that is not named here is switched off. @default - none */
  readonly env?: Values | ((step: StepCall, log: (text: string) => void) => Values | Promise<Values>);
  /** Answers suspend steps. @default - they wait */
  readonly approve?: Answer | ((step: StepCall) => Answer | undefined);
}
