import { describe, expect, it } from 'vitest';
import { toYaml } from '../../constructs/index.js';
import { WORKFLOW_CASES, workflowCaseManifests, workflowOf } from '../cases/workflows.js';
import { judge } from './judge.js';

const refused = async (...args: Parameters<typeof judge.validate>) =>
  (await judge.validate(...args)).filter(({ ok }) => !ok);

describe("Argo's validators", () => {
  const manifests = workflowCaseManifests();

  it('accept every object of the cases', async () => {
    expect(await refused(manifests.map((manifest) => toYaml(manifest)))).toEqual([]);
  });

  it('accept the Workflow of every case', async () => {
    const workflows = WORKFLOW_CASES.map((each) => workflowOf(each));
    expect(await refused(workflows, { context: manifests, submit: true })).toEqual([]);
  });
});
