import { describe, expect, it } from 'vitest';
import { runWorkflow } from '../../../../src/local/workflows/index.js';
import { WORKFLOW_CASES, workflowCaseManifests, workflowOf } from '../../../cases/workflows.js';

const manifests = workflowCaseManifests();
const ANSWERS = { approve: { 'approved-by': 'tester' }, reject: false };

describe.concurrent('the cases that real Argo is held to', () => {
  for (const each of WORKFLOW_CASES.filter(({ clusterOnly }) => !clusterOnly)) {
    it(`${each.name}`, async () => {
      const run = await runWorkflow(workflowOf(each), {
        manifests,
        runCommands: true,
        approve: ANSWERS[each.decision],
      });

      const byPath = (pick) => Object.fromEntries(run.nodes.map((node) => [node.path, pick(node)]));
      expect(
        byPath((node) => node.phase),
        JSON.stringify(byPath((node) => node.message)),
      ).toMatchObject(each.tasks);
      expect(byPath((node) => node.outputs)).toMatchObject(each.outputs ?? {});
      expect(run.globalOutputs).toEqual(each.globalOutputs ?? {});
      expect(run.phase).toBe(each.phase);
    });
  }

  it('shows the step that changes the cluster, and what follows it', async () => {
    const each = WORKFLOW_CASES.find(({ template }) => template === 'resource');
    const { nodes } = await runWorkflow(workflowOf(each), { manifests, runCommands: true });

    expect(nodes.slice(1)).toMatchObject([
      { path: 'store', phase: 'Skipped', shown: 'It would apply an object in the cluster.' },
      { path: 'echo', phase: 'Skipped', shown: 'It comes after "store", which was not run.' },
    ]);
    expect(nodes[1].log).toContain('$$ $(ARGO_POD_NAME)');
    expect(nodes[2].log).toContain('<note from store>');
  });
});
