import { App } from 'cdk8s';
import { synthManifests } from 'glyphwork';
import { LocalArgo } from 'glyphwork/testing';
import { describe, expect, it, vi } from 'vitest';
import { DELIVERY_CASES, started } from '../../cases/delivery-events.js';
import { EXAMPLES } from '../../cases/delivery.js';

describe.each(Object.keys(EXAMPLES))('the example %s', (example) => {
  const synth = () => synthManifests(EXAMPLES[example](new App()));
  const argo = new LocalArgo(synth());

  it('synthesizes without a warning, to the same manifests each time', () => {
    const warn = vi.spyOn(console, 'warn');
    expect(synth()).toEqual(argo.manifests);
    expect(warn).not.toHaveBeenCalled();
  });

  it.for(DELIVERY_CASES.filter((each) => each.example === example))('$name', async ({ to, data, starts }) => {
    const { triggers } = await argo.explain({ type: 'raw', to, payload: data });
    expect(triggers.map(({ workflow, request }) => started(workflow, request?.body))).toEqual(starts ? [starts] : []);
  });
});
