import { App } from 'cdk8s';
import { synthManifests } from 'glyphwork';
import { describe, expect, it } from 'vitest';
import { DELIVERY_CASES, started } from '../cases/delivery-events.js';
import { EXAMPLES } from '../cases/delivery.js';
import { judge } from './judge.js';

describe.each(Object.keys(EXAMPLES))('the example %s', (example) => {
  const manifests = synthManifests(EXAMPLES[example](new App()));

  it("passes Argo's validators and Kubernetes' decoder", async () => {
    const verdicts = await judge.validate(manifests);
    expect(verdicts).toHaveLength(manifests.length);
    expect(verdicts.filter(({ ok }) => !ok)).toEqual([]);
  });

  it.for(DELIVERY_CASES.filter((each) => each.example === example))('$name', async ({ to, data, starts }) => {
    const [source, name] = to.split('/');
    const { dependencies, triggers } = await (await judge.sensors(manifests)).deliver({ source, name, data });
    // On an error, Argo would log the event whole.
    expect(dependencies.map(({ error }) => error).filter(Boolean)).toEqual([]);
    expect(triggers.map(({ object, request }) => started(object, request?.body))).toEqual(starts ? [starts] : []);
    const workflows = triggers.flatMap(({ object }) => object ?? []);
    expect((await judge.validate(workflows, { context: manifests })).filter(({ ok }) => !ok)).toEqual([]);
  });
});
