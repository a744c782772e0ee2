import { App, Chart } from 'cdk8s';
import { synthManifests } from 'glyphwork';
import { expect, it, vi } from 'vitest';
import { nightly } from './nightly.js';
import { release } from './release.js';

it.each([
  [release, ['WorkflowTemplate/release']],
  [nightly, ['WorkflowTemplate/back-up', 'WorkflowTemplate/backups', 'CronWorkflow/nightly']],
])('%o synthesizes without a warning', (example, expected) => {
  const warn = vi.spyOn(console, 'warn');
  const chart = new Chart(new App(), 'shop', { namespace: 'ci' });
  example(chart);
  const argo = synthManifests(chart).filter(({ apiVersion }) => apiVersion.startsWith('argoproj.io'));
  expect(argo.map(({ kind, metadata }) => `${kind}/${metadata.name}`)).toEqual(expected);
  expect(warn).not.toHaveBeenCalled();
});
