import { runStep } from '../run-step.js';

await runStep({ follow: async () => (await import('./step.js')).run });
