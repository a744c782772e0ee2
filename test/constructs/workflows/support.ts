import { App, Chart } from 'cdk8s';
import type { wf } from '../../../constructs/api/index.js';
import {
  type DagBuilder,
  type DagReturn,
  type Runnable,
  SynthError,
  synthManifests,
  WorkflowTemplate,
} from '../../../constructs/index.js';

export const image = 'busybox:1.37';

export const newChart = (namespace = 'ci'): Chart => new Chart(new App(), 'test', { namespace });

/** What stops the synth; nothing if it succeeds. */
export function problemsOf(chart: Chart): readonly string[] {
  try {
    synthManifests(chart);
    return [];
  } catch (error) {
    if (error instanceof SynthError) return error.problems;
    throw error;
  }
}

export const objectsOf = (chart: Chart, kind: string) => synthManifests(chart).filter((each) => each.kind === kind);

export const specOf = ({ chart, name }: { chart: Chart; name: string }): wf.WorkflowSpec =>
  synthManifests(chart).find(({ metadata, spec }) => spec && metadata.name === name)?.spec as wf.WorkflowSpec;

/** Adds the WorkflowTemplate `flow`. */
export const flow = (chart: Chart, dag: (dag: DagBuilder) => DagReturn) => new WorkflowTemplate(chart, 'flow', { dag });

/** The template that a step without required inputs becomes. */
export const templateOf = (step: Runnable): wf.Template | undefined =>
  specOf(flow(Chart.of(step), (dag) => dag.run(step, {}))).templates?.[1];
