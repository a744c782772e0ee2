import { Argument, type Command } from 'commander';
import { HUB_STEPS } from '../../steps/hub/steps.js';

export function configure(command: Command): void {
  command
    .description(
      "Run one of the hub's own steps, with the current folder as the run's workspace. It reads the same " +
        "environment variables as in a pod: see the step's template in dist/.",
    )
    .addArgument(new Argument('<name>', 'the step').choices(Object.keys(HUB_STEPS)))
    .action(async (name: keyof typeof HUB_STEPS) => (await HUB_STEPS[name]())());
}
