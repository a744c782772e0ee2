// What each feature of the typed constructs does when it runs. Real Argo and the local runner are both held to this.
import { AWKWARD } from './workflow-app.js';

export { workflowCaseManifests } from './workflow-app.js';

type Phase = 'Succeeded' | 'Failed' | 'Error' | 'Skipped' | 'Omitted';

/**
 * A node's path is its task's name under those of the tasks around it, such as `library.shout`. The turns of a loop are
 * `each(0)`, the exit handler is `onExit`, and the entry point is the empty path. A retried task counts as one node.
 */
export interface WorkflowCase {
  readonly name: string;
  readonly template: string;
  readonly arguments?: Readonly<Record<string, string>>;
  /** What the person does when an Approval waits. Approving supplies `approved-by: tester`. */
  readonly decision?: 'approve' | 'reject';
  /** It changes the cluster, so the local runner only shows it. */
  readonly clusterOnly?: boolean;
  readonly phase: Phase;
  /** The phase of these nodes, by path. */
  readonly tasks: Readonly<Record<string, Phase>>;
  /** Output parameters of these nodes, by path. */
  readonly outputs?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** The Workflow's own output parameters. */
  readonly globalOutputs?: Readonly<Record<string, string>>;
}

const NOTE = 'a: "b"\n  - c # d';

export const WORKFLOW_CASES: readonly WorkflowCase[] = [
  {
    name: 'conditions compare values, which never become syntax',
    template: 'conditions',
    arguments: { word: `it's "a" b-c }} || true` },
    phase: 'Succeeded',
    tasks: {
      equal: 'Succeeded',
      unequal: 'Skipped',
      numeric: 'Succeeded',
      boolean: 'Succeeded',
      negated: 'Skipped',
      either: 'Succeeded',
      listed: 'Succeeded',
      unlisted: 'Skipped',
      field: 'Succeeded',
      defaulted: 'Succeeded',
    },
    outputs: { facts: { count: '12', unwritten: 'absent' } },
  },
  {
    name: 'a skipped task omits its readers, unless they have a fallback',
    template: 'skipped',
    arguments: { wanted: 'false' },
    phase: 'Succeeded',
    tasks: { maybe: 'Skipped', needs: 'Omitted', after: 'Succeeded', joined: 'Succeeded' },
    outputs: { '': { joined: 'none+neither', maybe: 'none' } },
  },
  {
    name: 'a fallback is not used when the task ran',
    template: 'skipped',
    arguments: { wanted: 'true' },
    phase: 'Succeeded',
    tasks: { maybe: 'Succeeded', needs: 'Succeeded', after: 'Succeeded', joined: 'Succeeded' },
    outputs: { '': { joined: 'made+made', maybe: 'made' } },
  },
  {
    name: 'a failure stops its readers, fallback or not, and runs its handlers',
    template: 'failure',
    phase: 'Failed',
    tasks: { fail: 'Failed', needs: 'Omitted', fallback: 'Omitted', handler: 'Succeeded', report: 'Succeeded' },
    outputs: { report: { value: 'Failed:none' } },
  },
  {
    name: 'a clean-up that succeeds does not hide the failure',
    template: 'clean-up',
    phase: 'Failed',
    tasks: { 'tidy.fail': 'Failed', 'tidy.pass': 'Succeeded', tidy: 'Failed', pass: 'Omitted' },
  },
  {
    name: 'an allowed failure does not fail the run',
    template: 'allowed-failure',
    phase: 'Succeeded',
    tasks: { fail: 'Failed', pass: 'Succeeded' },
  },
  {
    name: 'loops run over lists, also empty ones, and collect their outputs',
    template: 'loops',
    arguments: { names: '["a", "b c"]' },
    phase: 'Succeeded',
    tasks: {
      'each(0)': 'Succeeded',
      'each(1)': 'Succeeded',
      empty: 'Skipped',
      'some(0)': 'Skipped',
      'some(1)': 'Succeeded',
      pass: 'Succeeded',
    },
    outputs: { '': { each: '["(a)","(b c)"]', empty: '[]' }, 'some(1)': { value: 'large' } },
  },
  {
    name: 'values pass through nested DAGs and other templates',
    template: 'nesting',
    phase: 'Succeeded',
    tasks: { 'library.shout.echo': 'Succeeded', 'shout.echo': 'Succeeded' },
    outputs: { library: { loud: 'hey!' }, '': { value: 'hey!?' } },
  },
  {
    name: 'literals stay text in commands, variables and scripts',
    template: 'literals',
    phase: 'Succeeded',
    tasks: { script: 'Succeeded', word: 'Succeeded' },
    outputs: { script: { source: AWKWARD, variable: AWKWARD, named: 'yes' }, word: { value: AWKWARD } },
  },
  {
    name: 'a workspace is shared across templates, and ConfigMaps share a folder',
    template: 'workspace',
    phase: 'Succeeded',
    tasks: { 'writer.write': 'Succeeded', read: 'Succeeded' },
    globalOutputs: { seen: 'abshared' },
  },
  {
    name: 'a step is retried until it succeeds',
    template: 'retries',
    phase: 'Succeeded',
    tasks: { flaky: 'Succeeded' },
    outputs: { flaky: { attempts: '2' } },
  },
  { name: 'a DAG is retried as a whole', template: 'dag-retries', phase: 'Succeeded', tasks: { again: 'Succeeded' } },
  { name: 'a run that takes too long fails', template: 'deadline', phase: 'Failed', tasks: { forever: 'Failed' } },
  { name: 'a step that runs too long fails', template: 'timeout', phase: 'Failed', tasks: { slow: 'Failed' } },
  {
    name: 'the exit handler sees the inputs, the status and the failures',
    template: 'exit-handler',
    phase: 'Failed',
    tasks: { fail: 'Failed', 'onExit.outcome': 'Succeeded', 'onExit.celebrate': 'Skipped' },
    outputs: { 'onExit.outcome': { summary: 'Failed for nobody, exit code 3' } },
  },
  {
    name: 'a mutex and a semaphore each admit one holder',
    template: 'locks',
    phase: 'Succeeded',
    tasks: {
      'by-mutex': 'Succeeded',
      'by-mutex-2': 'Succeeded',
      'by-semaphore': 'Succeeded',
      'by-semaphore-2': 'Succeeded',
    },
  },
  {
    name: 'an approval lets the run go on',
    template: 'approval',
    decision: 'approve',
    phase: 'Succeeded',
    tasks: { approval: 'Succeeded', pass: 'Succeeded' },
    outputs: { approval: { approvedBy: 'tester' } },
  },
  {
    name: 'a rejection fails the run',
    template: 'approval',
    decision: 'reject',
    phase: 'Failed',
    tasks: { approval: 'Failed', pass: 'Omitted' },
  },
  {
    name: 'an approval that nobody answers is no approval',
    template: 'approval-timeout',
    phase: 'Error',
    tasks: { approval: 'Error', pass: 'Omitted' },
  },
  {
    name: 'a resource step has the rights that it needs, and its values stay values',
    template: 'resource',
    arguments: { note: NOTE },
    clusterOnly: true,
    phase: 'Succeeded',
    tasks: { store: 'Succeeded', echo: 'Succeeded' },
    outputs: { echo: { value: NOTE } },
  },
];

/** The Workflow that runs a case. */
export const workflowOf = (each: WorkflowCase, namespace = 'cases') => ({
  apiVersion: 'argoproj.io/v1alpha1',
  kind: 'Workflow',
  metadata: { name: `${each.template}-${WORKFLOW_CASES.indexOf(each)}`, namespace },
  spec: {
    workflowTemplateRef: { name: each.template },
    arguments: { parameters: Object.entries(each.arguments ?? {}).map(([name, value]) => ({ name, value })) },
  },
});
