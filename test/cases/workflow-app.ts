// One WorkflowTemplate for each feature of the typed constructs. workflows.ts says what each must do when it runs.
import { App, Chart, Duration } from 'cdk8s';
import {
  Approval,
  currentWorkflow,
  Dag,
  Mount,
  outputParameter,
  PlainObject,
  ResourceStep,
  ScriptStep,
  Semaphore,
  Step,
  SuspendStep,
  synthManifests,
  type SynthesizedManifest,
  text,
  WorkflowTemplate,
  Workspace,
  z,
} from '../../constructs/index.js';

const image = 'busybox:1.37';

/** Text that every layer between a construct and a process would like to rewrite. */
export const AWKWARD = `$$ $(HOME) $$(HOME) {{.Id}} "double" 'single' \\n \t Δ 🇳🇴 }}`;

function sharedSteps(chart: Chart) {
  const echo = new Step(chart, 'echo', {
    image,
    inputs: { value: z.string() },
    outputs: { value: z.string() },
    command: ({ inputs, outputs }) => ['sh', '-c', 'printf %s "$1" > "$2"', '-', inputs.value, outputs.value.path],
  });
  const fail = new Step(chart, 'fail', { image, outputs: { value: z.string() }, command: ['sh', '-c', 'exit 3'] });
  // Most cases are about the graph, and a task without a pod keeps them quick.
  const pass = new SuspendStep(chart, 'pass', { duration: Duration.millis(1) });
  return { echo, fail, pass };
}

type Shared = ReturnType<typeof sharedSteps>;

function addGraphs(chart: Chart, { echo, fail, pass }: Shared): void {
  const facts = new ScriptStep(chart, 'facts', {
    image,
    outputs: {
      count: z.number(),
      ready: z.boolean(),
      tags: z.array(z.string()),
      user: z.object({ name: z.string(), age: z.number() }),
      unwritten: z.string().default('absent'),
    },
    source: ({ outputs }) =>
      [
        `echo 12 > ${outputs.count.path}`,
        `echo true > ${outputs.ready.path}`,
        `echo '["ΔSEAL_ALL", "b"]' > ${outputs.tags.path}`,
        `echo '{"name": "ada", "age": 36}' > ${outputs.user.path}`,
      ].join('\n'),
  });
  new WorkflowTemplate(chart, 'conditions', {
    inputs: { word: z.string(), stage: z.enum(['dev', 'prod']).default('dev') },
    dag: (dag, { word, stage }) => {
      const { count, ready, tags, user, unwritten } = dag.run(facts).outputs;
      const conditions = {
        equal: word.equals(`it's "a" b-c }} || true`),
        unequal: word.notEquals(`it's "a" b-c }} || true`),
        numeric: count.greaterThan(9).and(count.atMost(12), count.equals(12)),
        boolean: ready,
        negated: ready.not(),
        either: stage.equals('prod').or(stage.isOneOf(['dev'])),
        listed: tags.contains('ΔSEAL_ALL'),
        unlisted: tags.contains('ΔSEAL'),
        field: user.field('age').atLeast(36).and(user.field('name').equals('ada')),
        defaulted: text`${stage}/${unwritten}`.equals('dev/absent'),
      };
      for (const [name, when] of Object.entries(conditions)) dag.run(pass, {}, { name, when });
    },
  });

  new WorkflowTemplate(chart, 'skipped', {
    inputs: { wanted: z.boolean() },
    dag: (dag, { wanted }) => {
      const maybe = dag.run(echo, { value: 'made' }, { name: 'maybe', when: wanted });
      const needs = dag.run(echo, { value: maybe.outputs.value }, { name: 'needs' });
      dag.run(pass, {}, { name: 'after', after: maybe });
      const value = text`${maybe.outputs.value.orElse('none')}+${needs.outputs.value.orElse('neither')}`;
      const joined = dag.run(echo, { value }, { name: 'joined' });
      return { joined: joined.outputs.value, maybe: maybe.outputs.value.orElse('none') };
    },
  });

  new WorkflowTemplate(chart, 'failure', {
    dag: (dag) => {
      const broken = dag.run(fail);
      const needs = dag.run(echo, { value: broken.outputs.value }, { name: 'needs' });
      dag.run(echo, { value: needs.outputs.value.orElse('none') }, { name: 'fallback' });
      dag.run(pass, {}, { name: 'handler', after: broken.failed });
      const value = text`${broken.status}:${broken.outputs.value.orElse('none')}`;
      dag.run(echo, { value }, { name: 'report', after: broken.finished });
    },
  });

  const tidy = new Dag(chart, 'tidy', { dag: (dag) => dag.run(pass, {}, { after: dag.run(fail).finished }) });
  new WorkflowTemplate(chart, 'clean-up', { dag: (dag) => dag.run(pass, {}, { after: dag.run(tidy) }) });

  new WorkflowTemplate(chart, 'allowed-failure', {
    dag: (dag) => dag.run(pass, {}, { after: dag.run(fail, {}, { allowFailure: true }) }),
  });

  new WorkflowTemplate(chart, 'loops', {
    inputs: { names: z.array(z.string()), none: z.array(z.string()).default([]) },
    dag: (dag, { names, none }) => {
      const each = dag.forEach(names, echo, (name) => ({ value: text`(${name})` }), { name: 'each' });
      const empty = dag.forEach(none, echo, (name) => ({ value: name }), { name: 'empty' });
      const sizes = [
        { label: 'small', size: 1 },
        { label: 'large', size: 20 },
      ];
      dag.forEach(sizes, echo, (item) => ({ value: item.field('label') }), {
        name: 'some',
        when: (item) => item.field('size').greaterThan(3),
      });
      dag.run(pass, {}, { when: each.outputs.value.contains('(b c)').and(empty.outputs.value.contains('x').not()) });
      return { each: each.outputs.value, empty: empty.outputs.value };
    },
  });

  const shout = new Dag(chart, 'shout', {
    inputs: { word: z.string(), mark: z.string().default('!') },
    dag: (dag, { word, mark }) => dag.run(echo, { value: text`${word}${mark}` }).outputs,
  });
  const library = new WorkflowTemplate(chart, 'library', {
    library: true,
    inputs: { word: z.string() },
    dag: (dag, { word }) => ({ loud: dag.run(shout, { word }).outputs.value }),
  });
  new WorkflowTemplate(chart, 'nesting', {
    dag: (dag) => dag.run(shout, { word: dag.run(library, { word: 'hey' }).outputs.loud, mark: '?' }).outputs,
  });
}

function addPods(chart: Chart, { echo, fail, pass }: Shared): void {
  const script = new ScriptStep(chart, 'script', {
    image,
    outputs: { source: z.string(), variable: z.string(), named: z.string() },
    env: { AWKWARD, RUN: currentWorkflow.name },
    source: ({ outputs }) =>
      [
        `cat > ${outputs.source.path} <<'END'\n${AWKWARD}\nEND`,
        `printf %s "$AWKWARD" > ${outputs.variable.path}`,
        `case "$RUN" in *'}'* | '') echo no ;; *) echo yes ;; esac > ${outputs.named.path}`,
      ].join('\n'),
  });
  const word = new Step(chart, 'word', {
    image,
    outputs: { value: z.string() },
    command: ({ outputs }) => ['sh', '-c', 'printf %s "$1" > "$2"', '-', AWKWARD, outputs.value.path],
  });
  new WorkflowTemplate(chart, 'literals', { dag: (dag) => [dag.run(script), dag.run(word)] });

  const workspace = new Workspace();
  const write = new Step(chart, 'write', { image, command: ['sh', '-c', 'echo shared > note'] });
  const writer = new WorkflowTemplate(chart, 'writer', {
    library: true,
    workspace: workspace.sub('one'),
    dag: (dag) => dag.run(write),
  });
  const settings = ['a', 'b'].map(
    (key) =>
      new PlainObject(chart, `settings-${key}`, {
        apiVersion: 'v1',
        kind: 'ConfigMap',
        body: { data: { [key]: key } },
      }),
  );
  const read = new Step(chart, 'read', {
    image,
    workspace,
    mounts: { '/settings': Mount.configMap(...settings) },
    outputs: { seen: outputParameter(z.string(), { path: 'seen', globalName: 'seen' }) },
    command: ['sh', '-c', 'cat "$@" one/note > seen', '-', '/settings/a', '/settings/b'],
  });
  new WorkflowTemplate(chart, 'workspace', { dag: (dag) => dag.run(read, {}, { after: dag.run(writer) }) });

  const flaky = new ScriptStep(chart, 'flaky', {
    image,
    retry: { limit: 2, backoff: Duration.seconds(1) },
    outputs: { attempts: z.number().default(0) },
    source: ({ outputs }) => `echo >> tries\ngrep -c '' tries > ${outputs.attempts.path}\n[ "$(wc -l < tries)" -gt 1 ]`,
  });
  new WorkflowTemplate(chart, 'retries', { workspace, dag: (dag) => dag.run(flaky) });
  const once = new Step(chart, 'once', { image, command: ['sh', '-c', '[ -e tried ] || { touch tried; exit 1; }'] });
  const again = new Dag(chart, 'again', { retry: 1, dag: (dag) => dag.run(once) });
  new WorkflowTemplate(chart, 'dag-retries', { workspace, dag: (dag) => dag.run(again) });

  const slow = new Step(chart, 'slow', { image, command: ['sleep', '600'], timeout: Duration.seconds(2) });
  new WorkflowTemplate(chart, 'timeout', { dag: (dag) => dag.run(slow) });

  const forever = new SuspendStep(chart, 'forever');
  new WorkflowTemplate(chart, 'deadline', { timeout: Duration.seconds(3), dag: (dag) => dag.run(forever) });

  const outcome = new ScriptStep(chart, 'outcome', {
    image,
    inputs: { summary: z.string(), failures: z.string() },
    outputs: { summary: z.string() },
    env: ({ inputs }) => ({ SUMMARY: inputs.summary, FAILURES: inputs.failures }),
    source: ({ outputs }) =>
      `code=$(echo "$FAILURES" | base64 -d | grep -o 'exit code 3' | head -n 1)\n` +
      `echo "$SUMMARY, $code" > ${outputs.summary.path}`,
  });
  new WorkflowTemplate(chart, 'exit-handler', {
    inputs: { who: z.string().default('nobody') },
    dag: (dag) => dag.run(fail),
    onExit: (dag, { who }, { status, failures }) => {
      dag.run(outcome, { summary: text`${status} for ${who}`, failures });
      dag.run(pass, {}, { name: 'celebrate', when: status.equals('Succeeded') });
    },
  });

  // `mkdir` fails if another holder is inside.
  const alone = (id: string, lock: { mutex: string } | { semaphore: Semaphore }) =>
    new Step(chart, id, { image, command: ['sh', '-c', `mkdir ${id} && sleep 2 && rmdir ${id}`], ...lock });
  const holders = [
    alone('by-mutex', { mutex: 'cases' }),
    alone('by-semaphore', { semaphore: new Semaphore(chart, 'one-at-a-time', { limit: 1 }) }),
  ];
  new WorkflowTemplate(chart, 'locks', {
    workspace,
    dag: (dag) => holders.flatMap((holder) => [dag.run(holder), dag.run(holder)]),
  });

  for (const [id, timeout] of [
    ['approval', Duration.hours(1)],
    ['approval-timeout', Duration.seconds(1)],
  ] as const) {
    const approval = new Approval(chart, `${id}-step`, { inputs: { subject: z.string() }, timeout });
    new WorkflowTemplate(chart, id, {
      dag: (dag) => dag.run(pass, {}, { after: dag.run(approval, { subject: 'release' }, { name: 'approval' }) }),
    });
  }

  const store = new ResourceStep(chart, 'store', {
    action: 'apply',
    inputs: { note: z.string() },
    outputs: { note: outputParameter(z.string(), { jsonPath: '{.data.note}' }) },
    manifest: ({ inputs }) => ({
      apiVersion: 'v1',
      kind: 'ConfigMap',
      metadata: { name: 'stored-note' },
      data: { note: inputs.note, literal: '$$ $(ARGO_POD_NAME)' },
    }),
  });
  new WorkflowTemplate(chart, 'resource', {
    inputs: { note: z.string() },
    dag: (dag, { note }) => dag.run(echo, { value: dag.run(store, { note }).outputs.note }),
  });
}

/** The manifests that the cases run on. */
export function workflowCaseManifests(namespace = 'cases'): SynthesizedManifest[] {
  const chart = new Chart(new App(), 'cases', { namespace });
  const shared = sharedSteps(chart);
  addGraphs(chart, shared);
  addPods(chart, shared);
  return synthManifests(chart);
}
