import { InputError } from '../../../constructs/text/input-error.js';
import { runStep } from '../run-step.js';
import { inPod } from './pod.js';

await runStep({
  scan: async () => inPod(async (ledger) => (await import('./scan.js')).scan(ledger)),
  seal: async () => inPod(async (ledger) => (await import('./seal.js')).seal(ledger)),
  pin: async () => inPod(async (ledger, files) => (await import('./pin.js')).pin(ledger, files)),
  run135: async () => inPod(async (ledger) => (await import('./run135.js')).run135(ledger)),
  rekor: async () =>
    inPod(async (ledger, args) => {
      const [file, ...surplus] = args.filter((arg) => arg !== '--if-exists');
      if (!file || surplus.length > 0) throw new InputError('usage: rekor [--if-exists] FILE');
      return (await import('./rekor.js')).rekor(ledger, file, { ifExists: args.includes('--if-exists') });
    }),
});
