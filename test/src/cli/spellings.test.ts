import { Command } from 'commander';
import { expect, test } from 'vitest';
import { acceptSpellings } from '../../../src/cli/spellings.js';

function parse(...args) {
  const command = new Command()
    .argument('[words...]')
    .option('--dry-run')
    .option('--no-seal')
    .option('-m, --commit-text <text>')
    .exitOverride()
    .configureOutput({ writeErr: () => {} });
  acceptSpellings(command, { 'commit-text': ['say'] });
  command.parse(args, { from: 'user' });
  const { seal, ...options } = command.opts();
  return { ...options, ...(!seal && { seal }), ...(command.args.length > 0 && { words: command.args }) };
}

test.each([
  [['--dry_run', '--no-seal'], { dryRun: true, seal: false }],
  [['--dry-run', 'True'], { dryRun: true }],
  [['--dry-run', '0', 'true'], { dryRun: false, words: ['true'] }],
  [['--dry-run=false'], { dryRun: false }],
  [['--dry-run', '1.10'], { dryRun: true, words: ['1.10'] }],
  [['--say=a=b'], { commitText: 'a=b' }],
  [['--commit_text='], { commitText: '' }],
  [['-m', '--dry_run'], { commitText: '--dry_run' }],
  [['--', '--dry_run'], { words: ['--dry_run'] }],
])('%j', (args, expected) => expect(parse(...args)).toEqual(expected));

test.each([
  ['--dry-run=maybe', 'takes only true or false'],
  ['--say', 'argument missing'],
  ['--dry', 'unknown option'],
])('%s is refused', (arg, message) => expect(() => parse(arg)).toThrow(message));
