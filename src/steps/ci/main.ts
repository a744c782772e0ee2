import { runStep } from '../run-step.js';

await runStep({ clone: async () => (await import('./clone.js')).clone });
