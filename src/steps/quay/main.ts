import { runStep } from '../run-step.js';

await runStep({ proxy: async () => (await import('./step.js')).run });
