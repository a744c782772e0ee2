import { Construct, type IConstruct } from 'constructs';
import type { wf } from '../api/index.js';
import type { Permission } from '../core/account.js';
import type { NameOrObject } from '../core/references.js';
import type { ArtifactRef } from './artifacts.js';
import { type ParameterInfo, parametersOf, type Ports } from './ports.js';
import type { Ref } from './ref.js';
import type { Schema } from './schemas.js';
import type { Workspace } from './workspace.js';

/** What a step or DAG gives back, by name. */
export type Results = { readonly [name: string]: Ref<unknown> | ArtifactRef };

/** What a caller must know about an output. */
export interface OutputInfo {
  readonly artifact?: boolean;
  readonly optional?: boolean;
  readonly schema?: Schema;
}

/** The WorkflowTemplate that a step or DAG is being written into. */
export interface Host {
  readonly namespace: string | undefined;
  /** The workspace that steps get unless they choose otherwise. */
  readonly workspace: Workspace | undefined;
  /** Takes a callee in, and gives the fields with which a task calls it. */
  call(callee: Runnable): Pick<wf.DAGTask, 'template' | 'templateRef'>;
  useWorkspace(workspace: Workspace): void;
  /** The name of an account that is the step's alone. */
  account(step: Construct, permissions: readonly Permission[], serviceAccount: NameOrObject | undefined): string;
  /** The result of `create`, which is called once per chart and namespace. */
  shared<T>(key: string, create: (scope: Construct, namespace: string | undefined) => T): T | undefined;
  problem(scope: IConstruct, message: string): void;
  /** Silences a warning of the rules, because the user has said that they mean it. */
  intend(rule: string): void;
}

/** The side of a Runnable that only glyphwork uses. */
export interface Definition<O> {
  /** Only there for the compiler. */
  readonly results?: O;
  /** Set for a WorkflowTemplate, which callers refer to. All else is copied into them. */
  readonly reference?: wf.TemplateRef;
  outputs(): ReadonlyMap<string, OutputInfo>;
  /** The template, less its name. */
  readonly render: (host: Host) => wf.Template;
}

/**
 * Whatever a DAG can run: a step, a Dag or a WorkflowTemplate. Without type arguments it stands for any of them, and
 * its arguments are checked at synth instead of by the compiler.
 */
export interface Runnable<I extends Ports = Ports, O = Results> extends IConstruct {
  readonly inputs: I;
  /** The inputs that are not artifacts, with their defaults. */
  readonly parameters: readonly ParameterInfo[];
  /** Whether it, or anything that it runs, is given a Secret or a projected token. */
  readonly usesSecrets: boolean;
  /** Whether it, or anything that it runs, has an account other than the shared one that can only report results. */
  readonly hasPermissions: boolean;
  /** @internal */
  readonly definition: Definition<O>;
}

export interface Reach {
  secrets: boolean;
  permissions: boolean;
}

const SECRET_FIELD = /"(?:secret|secretRef|secretKeyRef|serviceAccountToken|\w+Secret|\w+SecretRef)":\{/;

/** Looks at the rendered templates, so that `overrides` count too. Nothing is created or reported. */
export function reachOf(...renders: ((host: Host) => wf.Template)[]): Reach {
  const callees = new Set<Runnable>();
  const host: Host = {
    namespace: undefined,
    workspace: undefined,
    call: (callee) => (callees.add(callee), {}),
    useWorkspace: () => {},
    account: () => 'own',
    shared: () => undefined,
    problem: () => {},
    intend: () => {},
  };
  const reach = { secrets: false, permissions: false };
  for (const render of renders) inspect(render(host), reach);
  for (const callee of callees) {
    if (callee.definition.reference) {
      reach.secrets ||= callee.usesSecrets;
      reach.permissions ||= callee.hasPermissions;
    } else {
      inspect(callee.definition.render(host), reach);
    }
  }
  return reach;
}

/** Adds what a template, or any part of a spec, shows. */
export function inspect(fields: object, reach: Reach): Reach {
  const json = JSON.stringify(fields);
  reach.secrets ||= SECRET_FIELD.test(json);
  reach.permissions ||= json.includes('"serviceAccountName":');
  return reach;
}

/** A step or Dag. It is no object of its own, and is written into each WorkflowTemplate that runs it. */
export abstract class InlineRunnable<I extends Ports, O> extends Construct implements Runnable<I, O> {
  readonly inputs: I;
  abstract readonly definition: Definition<O>;

  constructor(scope: Construct, id: string, inputs: I | undefined) {
    super(scope, id);
    this.inputs = inputs ?? ({} as I);
  }

  get parameters(): readonly ParameterInfo[] {
    return parametersOf(this.inputs);
  }

  get usesSecrets(): boolean {
    return reachOf(this.definition.render).secrets;
  }

  get hasPermissions(): boolean {
    return reachOf(this.definition.render).permissions;
  }
}
