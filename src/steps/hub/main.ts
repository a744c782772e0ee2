import { runStep } from '../run-step.js';
import { HUB_STEPS } from './steps.js';

await runStep(HUB_STEPS);
