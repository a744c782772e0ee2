// What must compile, and what must not. types.test.ts runs the compiler on this file.
import type { Chart } from 'cdk8s';
import type { ISecret, IServiceAccount, SecretValue } from 'cdk8s-plus-28';
import {
  artifact,
  CronWorkflow,
  Dag,
  type DagBuilder,
  ExternalWorkflowTemplate,
  Mount,
  type Ref,
  type Runnable,
  ScriptStep,
  Step,
  text,
  WorkflowTemplate,
  type WorkflowTemplateOf,
  z,
} from 'glyphwork';

declare const chart: Chart;
declare const dag: DagBuilder;
declare function expectType<T>(value: T): void;
const image = 'busybox';

const build = new Step(chart, 'build', {
  image: 'golang:1.26',
  inputs: { revision: z.string() },
  outputs: { digest: z.string(), size: z.number(), tags: z.array(z.string()), binary: artifact() },
  command: ({ inputs, outputs }) => ['./build.sh', inputs.revision, outputs.digest.path],
});
const deploy = new Step(chart, 'deploy', {
  image,
  inputs: { digest: z.string(), stage: z.enum(['dev', 'prod']).default('dev'), replicas: z.number().default(1) },
  command: ['deploy'],
});
const upload = new Step(chart, 'upload', {
  image,
  inputs: { file: artifact(), notes: artifact({ optional: true }) },
  command: ({ inputs }) => ['upload', inputs.file.path],
});
const plain = new Step(chart, 'plain', { image, command: ['true'] });
const built = dag.run(build, { revision: 'abc' });

// Arguments
dag.run(plain);
dag.run(deploy, { digest: built.outputs.digest, stage: 'prod', replicas: built.outputs.size });
dag.run(upload, { file: built.outputs.binary });
// @ts-expect-error: all arguments are missing
dag.run(deploy);
// @ts-expect-error: an argument is missing
dag.run(deploy, { stage: 'dev' });
// @ts-expect-error: a surplus argument
dag.run(deploy, { digest: 'x', region: 'eu' });
// @ts-expect-error: a surplus argument where none is taken
dag.run(plain, { digest: 'x' });
// @ts-expect-error: a literal of the wrong type
dag.run(deploy, { digest: 1 });
// @ts-expect-error: a literal outside the enum
dag.run(deploy, { digest: 'x', stage: 'test' });
// @ts-expect-error: a reference of the wrong type
dag.run(deploy, { digest: built.outputs.size });
// @ts-expect-error: any string, where only some will do
dag.run(deploy, { digest: 'x', stage: built.outputs.digest });
// @ts-expect-error: an artifact for a parameter
dag.run(deploy, { digest: built.outputs.binary });
// @ts-expect-error: a parameter for an artifact
dag.run(upload, { file: built.outputs.digest });
// @ts-expect-error: a required artifact is missing
dag.run(upload, { notes: built.outputs.binary });

// Outputs
expectType<Ref<string>>(built.outputs.digest.orElse('none'));
// @ts-expect-error: an unknown output
expectType(built.outputs.digets);
// @ts-expect-error: a step with no outputs
expectType(dag.run(plain).outputs.digest);
// @ts-expect-error: a fallback of another type
expectType<Ref<number>>(built.outputs.size.orElse('none'));
// @ts-expect-error: an unknown input inside a step
new Step(chart, 'a', { image, inputs: { a: z.string() }, command: ({ inputs }) => [inputs.b] });
// @ts-expect-error: an output is a path, not a word
new Step(chart, 'a', { image, outputs: { a: z.string() }, command: ({ outputs }) => [outputs.a] });
// @ts-expect-error: a reference in a script would become code
new ScriptStep(chart, 'a', { image, inputs: { a: z.string() }, source: ({ inputs }) => text`echo ${inputs.a}` });

// Conditions
declare const stage: Ref<'dev' | 'prod'>;
dag.run(
  plain,
  {},
  { when: stage.equals('prod').and(built.outputs.size.lessThan(9), built.outputs.tags.contains('x')) },
);
// @ts-expect-error: a value that it can never have
stage.equals('test');
// @ts-expect-error: a number compared with a string
built.outputs.size.equals('1');
// @ts-expect-error: strings have no order
built.outputs.digest.greaterThan(1);
// @ts-expect-error: not a list
built.outputs.digest.contains('x');
// @ts-expect-error: not a condition
dag.run(plain, {}, { when: built.outputs.digest });
// @ts-expect-error: Argo's own syntax
dag.run(plain, {}, { when: '{{tasks.a.status}} == Failed' });

// Loops
const each = dag.forEach(built.outputs.tags, build, (revision) => ({ revision }));
expectType<Ref<string[]>>(each.outputs.digest);
dag.forEach([{ digest: 'x', n: 1 }], deploy, (item) => ({ digest: item.field('digest'), replicas: item.field('n') }));
dag.forEach(['dev', 'prod'], deploy, (item) => ({ digest: 'x', stage: item }));
// @ts-expect-error: an item of the wrong type
dag.forEach([1, 2], build, (revision) => ({ revision }));
// @ts-expect-error: a surplus argument in a loop
dag.forEach(['a'], build, (revision) => ({ revision, region: 'eu' }));
// @ts-expect-error: an unknown field
dag.forEach([{ a: 'x' }], build, (item) => ({ revision: item.field('b') }));
// @ts-expect-error: a loop's output is a list
dag.run(deploy, { digest: each.outputs.digest });
// @ts-expect-error: a loop has no artifacts
expectType(each.outputs.binary);

// Nested DAGs and other templates
const nested = new Dag(chart, 'nested', {
  inputs: { revision: z.string() },
  dag: (inner, { revision }) => ({ size: inner.run(build, { revision }).outputs.size }),
});
const release = new WorkflowTemplate(chart, 'release', {
  inputs: { revision: z.string() },
  dag: (inner, { revision }) => {
    const result = inner.run(build, { revision });
    inner.run(deploy, { digest: result.outputs.digest });
  },
});
const external = new ExternalWorkflowTemplate(chart, 'scan', { name: 'scan', outputs: { clean: z.boolean() } });
expectType<Ref<number>>(dag.run(nested, { revision: 'x' }).outputs.size);
expectType<Ref<boolean>>(dag.run(external).outputs.clean);
// @ts-expect-error: an unknown output of a DAG
expectType(dag.run(nested, { revision: 'x' }).outputs.digest);
// @ts-expect-error: a template that returns nothing has no outputs
expectType(dag.run(release, { revision: 'x' }).outputs.digest);
// @ts-expect-error: a misspelt argument of another template
dag.run(release, { revison: 'x' });
// @ts-expect-error: an unknown input of a template
new WorkflowTemplate(chart, 'a', { dag: (inner, { revision }) => inner.run(build, { revision }) });
// @ts-expect-error: an exit step that needs arguments
new WorkflowTemplate(chart, 'a', { dag: (inner) => inner.run(plain), onExit: deploy });
new WorkflowTemplate(chart, 'a', { dag: (inner) => inner.run(plain), onExit: plain });

new CronWorkflow(chart, 'a', { template: release, schedule: '@daily', arguments: { revision: 'x' } });
new CronWorkflow(chart, 'a', { template: external, schedule: '@daily' });
// @ts-expect-error: a schedule without the template's arguments
new CronWorkflow(chart, 'a', { template: release, schedule: '@daily' });
// @ts-expect-error: a schedule with a surplus argument
new CronWorkflow(chart, 'a', { template: release, schedule: '@daily', arguments: { revision: 'x', region: 'eu' } });

// Loose types, for lists that are made at run time
const any: Runnable[] = [build, plain, nested, release, external];
for (const runnable of any) dag.run(runnable, { anything: stage, or: 1 });
expectType<WorkflowTemplateOf[]>([release, external]);

// The escape hatch, and cdk8s-plus
new Step(chart, 'a', { image, command: ['true'], overrides: { container: { imagePullPolicy: 'Always' } } });
// @ts-expect-error: not one of Argo's fields
new Step(chart, 'a', { image, command: ['true'], overrides: { container: { imagePulPolicy: 'Always' } } });
declare const plus: { secret: ISecret; value: SecretValue; account: IServiceAccount };
new Step(chart, 'a', {
  image,
  command: ['true'],
  env: { TOKEN: plus.value },
  mounts: { '/keys': Mount.secret(plus.secret) },
  serviceAccount: plus.account,
});

// A CommonJS app has its own copy of zod's types.
declare const theirs: typeof import('zod', { with: { 'resolution-mode': 'require' } }).z;
const counted = new Step(chart, 'a', { image, inputs: { count: theirs.number().default(1) }, command: ['true'] });
dag.run(counted);
// @ts-expect-error: their schemas type arguments as ours do
dag.run(counted, { count: 'one' });
