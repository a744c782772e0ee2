import { describe, expect, it, vi } from 'vitest';
import { artifact, currentWorkflow, Dag, Step, text, WorkflowTemplate, z } from '../../../constructs/index.js';
import { flow, image, newChart, problemsOf, specOf } from './support.js';

function setUp() {
  const chart = newChart();
  const step = new Step(chart, 'step', {
    image,
    inputs: { value: z.string().default(''), file: artifact({ optional: true }) },
    outputs: { digest: z.string(), list: z.array(z.string()), file: artifact() },
    command: ['true'],
  });
  return { chart, step };
}

const maybe = currentWorkflow.name.equals('x');

/** `build` gets `run(name, value, options)`. */
function define(build) {
  const { chart, step } = setUp();
  const template = flow(chart, (dag) =>
    build((name, value, options) => dag.run(step, { value }, { name, ...options }), dag, step),
  );
  return { chart, template };
}
const main = (build) => specOf(define(build).template).templates[0];
const edges = (build) => Object.fromEntries(main(build).dag.tasks.map(({ name, depends }) => [name, depends]));
const problems = (build) => problemsOf(define(build).chart);

describe('edges', () => {
  it('follow the data, wherever it is read', () => {
    const found = edges((run, dag, step) => {
      const { digest, list, file } = run('a').outputs;
      run('text', text`x-${digest}`);
      run('when', '', { when: digest.equals('x') });
      dag.forEach(list, step, () => ({}), { name: 'loop' });
      dag.run(step, { file }, { name: 'artifact' });
    });
    const needed = 'a.Succeeded';
    expect(found).toEqual({ a: undefined, text: needed, when: needed, loop: needed, artifact: needed });
  });

  it('take the strictest of what is asked of one task', () => {
    const found = edges((run) => {
      const [a, b] = [run('a'), run('b')];
      run('both', a.outputs.digest, { after: [a, b.failed, undefined] });
    });
    expect(found.both).toBe('a.Succeeded && (b.Failed || b.Errored)');
  });

  it('let a fallback cover a skip further up, but not a failure there', () => {
    const found = edges((run) => {
      const a = run('a', '', { when: maybe });
      run('c', run('b', a.outputs.digest).outputs.digest.orElse('none'));
    });
    expect(found).toMatchObject({ b: 'a.Succeeded', c: '(b || b.Omitted) && a' });
  });

  it('make a failure count that a later task would hide', () => {
    expect(main((run) => run('clean', '', { after: run('a').finished })).dag.target).toBe('a clean');
    expect(main((run) => run('b', '', { after: run('a') })).dag.target).toBeUndefined();
  });

  it('let an allowed failure pass without a warning, but not the failure of what came before it', () => {
    const warn = vi.spyOn(console, 'warn');
    const { dag } = main((run) => run('c', '', { after: run('b', '', { after: run('a'), allowFailure: true }) }));
    expect(dag.tasks[2].depends).toBe('b || b.Failed || b.Errored');
    expect(warn).not.toHaveBeenCalled();
    expect(dag.target).toBe('a c');
  });
});

describe('names', () => {
  it('come from the ids, and avoid each other and the words of expressions', () => {
    const chart = newChart();
    const steps = ['buildImage', 'buildImage!', 'in', '135', 'main'].map(
      (id) => new Step(chart, id, { image, command: ['true'] }),
    );
    const { templates } = specOf(flow(chart, (dag) => [...steps, steps[0]].map((step) => dag.run(step))));
    expect(templates[0].dag.tasks.map(({ name, template }) => `${name}:${template}`)).toEqual([
      'build-image:build-image',
      'build-image-2:build-image-2',
      'run-in:in',
      'run-135:135',
      'main:main-2',
      'build-image-3:build-image',
    ]);
  });
});

describe('mistakes that the compiler was not there to catch', () => {
  it('are all reported at once, each with its place and the nearest name', () => {
    const { chart, step } = setUp();
    const deploy = new Step(chart, 'deploy', { image, inputs: { digest: z.string().min(3) }, command: ['true'] });
    flow(chart, (dag) => {
      const build = dag.run(step, {}, { name: 'build' });
      dag.run(deploy, { digest: build.outputs.digets });
      dag.run(deploy, { digets: 'abc' });
      dag.run(deploy, { digest: 'a' });
    });
    expect(problemsOf(chart)).toEqual([
      'test/flow: task "deploy" reads output "digets" of "build", which has only "digest", "list", "file". Did you mean "digest"?',
      'test/flow: task "deploy-2" passes "digets", which "deploy" does not take. Did you mean "digest"?',
      'test/flow: task "deploy-2" does not pass "digest", which "deploy" needs.',
      expect.stringMatching(
        /task "deploy-3" has an argument "digest" that is "a", which its schema refuses \(Too small/,
      ),
    ]);
  });

  it.each([
    ['no tasks', () => {}, 'has no tasks'],
    ['an async function', async (run) => run('a'), 'async'],
    ['a name twice', (run) => [run('a'), run('a')], 'two tasks are named "a"'],
    ['a name that is a keyword', (run) => run('not'), 'cannot name a task'],
    ['a reference in a plain string', (run) => run('b', `${run('a').outputs.digest}`), 'Write text`'],
    ['a step to wait for', (run, _, step) => run('a', '', { after: step }), 'after a Step, which is not a task'],
    ['a task as an argument', (run) => run('b', run('a')), 'is a Task, which its schema refuses'],
    ['a plain boolean as a condition', (run) => run('a', '', { when: false }), 'not a reference'],
    [
      'edges that exclude each other',
      (run, _, __, a = run('a')) => run('b', '', { after: [a, a.failed] }),
      'could never run',
    ],
    [
      "a failed task's output",
      (run, _, __, a = run('a')) => run('b', a.outputs.digest, { after: a.finished }),
      'Add .orElse',
    ],
    [
      'an output that may be missing',
      (run) => ({ out: run('a', '', { when: maybe }).outputs.digest }),
      'may not run. Add .orElse',
    ],
    [
      'a fallback that may be missing',
      (run) => run('c', run('a').outputs.digest.orElse(run('b', '', { when: maybe }).outputs.digest)),
      'may not run either',
    ],
    ['a constant as an output', (run) => (run('a'), { out: 'x' }), 'output "out" is not a reference'],
    ["the run's name as an output", (run) => (run('a'), { out: currentWorkflow.name }), 'does not offer there'],
    ['an allowed failure at the end', (run) => run('a', '', { allowFailure: true }), 'Run a task after it'],
    [
      'an allowed failure that is read',
      (run) => run('b', run('a', '', { allowFailure: true }).outputs.digest),
      'through "b"',
    ],
    [
      'the outputs of a loop with a condition',
      (run, dag, step) => ({ out: dag.forEach(['x'], step, () => ({}), { when: maybe }).outputs.digest }),
      'may skip every turn',
    ],
    [
      'an item outside its loop',
      (run, dag, step, leaked) => [dag.forEach(['x'], step, (item) => ((leaked = item), {})), run('b', leaked)],
      'belongs to another step, DAG or loop',
    ],
    [
      'quotes in an item that Argo would garble',
      (_, dag, step) => dag.forEach([{ a: '"' }], step, () => ({})),
      'garbles',
    ],
    [
      'a tag in a fallback',
      (run) => run('b', run('a').outputs.digest.orElse(text`{{=1}}`)),
      'a fallback holds "{{=1}}"',
    ],
    ['a tag in an output', (run) => (run('a'), { out: text`{{=1}}` }), 'output "out" holds "{{=1}}"'],
    [
      'an item and another reference in one condition',
      (_, dag, step) => dag.forEach(['x'], step, () => ({}), { when: (item) => item.equals(currentWorkflow.name) }),
      'Argo 3.6 cannot',
    ],
  ])('%s', (_, build, message) => {
    expect(problems(build)).toEqual([expect.stringContaining(message)]);
  });

  it("a nested DAG that reaches for its caller's values", () => {
    const { chart, step } = setUp();
    let outer;
    const inner = new Dag(chart, 'inner', {
      dag: (dag) => dag.run(step, { value: outer.outputs.digest }, { after: outer }),
    });
    flow(chart, (dag) => [(outer = dag.run(step)), dag.run(inner)]);
    expect(problemsOf(chart)).toEqual([
      expect.stringMatching(/^test\/inner: .*Pass it in as an input/),
      expect.stringContaining('waits for a task of another DAG'),
    ]);
  });

  it("a step that is made inside a DAG's function", () => {
    const chart = newChart();
    flow(chart, (dag) => dag.run(new Step(chart, 'inner', { image, command: ['true'] })));
    problemsOf(chart);
    expect(problemsOf(chart)).toEqual([expect.stringContaining('makes "inner", but it runs more than once')]);
  });

  it('a DAG that reads its own outputs', () => {
    const chart = newChart();
    const template = new WorkflowTemplate(chart, 'self', { dag: (dag) => dag.run(template).outputs });
    expect(() => specOf(template)).toThrow(/own outputs|recurs/);
  });
});

it('a DAG sees what was added to the app after it was defined', () => {
  const { chart, step } = setUp();
  const names = ['first'];
  const template = flow(chart, (dag) => names.map((name) => dag.run(step, {}, { name })));
  expect(specOf(template).templates[0].dag.tasks).toHaveLength(1);
  names.push('second');
  expect(specOf(template).templates[0].dag.tasks).toHaveLength(2);
});
