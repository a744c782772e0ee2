import { runStep } from '../run-step.js';

await runStep({
  promote: async () => {
    // Named here so that each gets a chunk of its own, and so fits a ConfigMap.
    const [step] = await Promise.all([import('./step.js'), import('yaml'), import('re2js')]);
    return step.run;
  },
});
