import { appendFileSync } from 'node:fs';
import { messageOf } from '../../../constructs/text/input-error.js';
import { Ledger } from './files/ledger.js';
import { clip, type Outcome, plain } from './outcome.js';
import { readSettings } from './settings.js';

const asText = (lines: readonly string[]): string => lines.map((line) => `${plain(clip(line, 600))}\n`).join('');

/** Runs a step on the working directory, with the settings of the environment, and adds it to the run's summary. */
export const inPod =
  (step: (ledger: Ledger, args: string[]) => Promise<Outcome>) =>
  async (args: string[]): Promise<void> => {
    const summary = process.env.STEP_SUMMARY;
    try {
      const { ok, lines } = await step(new Ledger(readSettings(process.env)), args);
      process.stdout.write(asText(lines));
      if (summary) appendFileSync(summary, asText(lines));
      if (!ok) process.exitCode = 1;
    } catch (error) {
      if (error instanceof Error) error.message = plain(error.message);
      if (summary) appendFileSync(summary, asText([`failed: ${messageOf(error)}`]));
      throw error;
    }
  };
