// Sealing against sha256sum, and memory and growth on many small scrolls. Needs GNU time and 1.5 GB of disk.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packagePath } from '../constructs/text/package-path.js';
import { median, report } from './report.js';

const work = mkdtempSync(join(tmpdir(), 'glyphwork-bench-'));
const glyphwork = [process.execPath, packagePath('lib/src/cli/main.js')];
const key = ['--key', join(work, 'glyphwork.key')];
const seal = [...glyphwork, 'seal', ...key];

/** CPU seconds, which other load on the machine disturbs least, and peak resident megabytes. */
function measure(cwd: string, command: readonly string[]): { seconds: number; megabytes: number } {
  const usage = join(work, 'usage');
  const args = ['--format=%U %S %M', `--output=${usage}`, ...command];
  const { status, error } = spawnSync('time', args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  if (status !== 0) throw error ?? new Error(`${command.join(' ')} failed`);
  const [user = NaN, system = NaN, kibibytes = NaN] = readFileSync(usage, 'utf8').split(' ').map(Number);
  return { seconds: user + system, megabytes: (kibibytes * 1024) / 1e6 };
}

function write(file: string, content: string): string {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

function sealAfresh(root: string) {
  rmSync(join(root, 'truthlock/out/ΔLEDGER_SEAL.json'), { force: true });
  return measure(root, seal);
}

function oneGigabyte(): void {
  const root = join(work, 'large');
  const scroll = JSON.stringify({ scroll_name: 'large', text: 'x'.repeat(10_000_000) });
  const files = Array.from({ length: 100 }, (_, i) => write(join(root, `truthlock/out/ΔLEDGER/${i}.json`), scroll));
  const rounds = Array.from({ length: 5 }, () => ({
    theirs: measure(root, ['sha256sum', ...files]).seconds,
    ours: sealAfresh(root).seconds,
  }));
  const [ours, theirs] = [median(rounds.map((one) => one.ours)), median(rounds.map((one) => one.theirs))];
  report('seal of 1 GB / sha256sum', ours / theirs, { atMost: 1.2 }, `${ours.toFixed(2)} s, ${theirs.toFixed(2)} s`);
  rmSync(root, { recursive: true });
}

function manyScrolls(): void {
  const root = join(work, 'many');
  write(join(root, 'truthlock/schemas/ledger.schema.json'), JSON.stringify({ type: 'object', required: ['status'] }));
  const cid = 'bafkreifzjut3te2nhyekklss27nh3k72ysco7y32koao5eei66wof36n5e';
  let written = 0;
  const at = (scrolls: number) => {
    for (; written < scrolls; written++) {
      const scroll = JSON.stringify({ scroll_name: `scroll ${written}`, status: 'open', cid });
      write(join(root, `truthlock/out/ΔLEDGER/${written % 100}/scroll-${written}.json`), scroll);
    }
    const rounds = Array.from({ length: 3 }, () => ({
      scan: measure(root, [...glyphwork, 'scan']),
      seal: sealAfresh(root),
      'repeated seal': measure(root, seal),
      run135: measure(root, [...glyphwork, 'run135', '--execute', ...key]),
    }));
    return (step: keyof (typeof rounds)[number]) => ({
      seconds: median(rounds.map((round) => round[step].seconds)),
      megabytes: Math.max(...rounds.map((round) => round[step].megabytes)),
    });
  };
  const [half, full] = [at(50_000), at(100_000)];
  for (const step of ['scan', 'seal', 'repeated seal', 'run135'] as const) {
    const { seconds, megabytes } = full(step);
    report(`${step} of 100,000 scrolls, MB`, megabytes, { atMost: 300 });
    report(
      `${step} of 100,000 / 50,000 scrolls`,
      seconds / half(step).seconds,
      { atMost: 2.4 },
      `${seconds.toFixed(2)} s`,
    );
  }
}

try {
  measure(work, [...glyphwork, 'keygen']);
  oneGigabyte();
  manyScrolls();
} finally {
  rmSync(work, { recursive: true, force: true });
}
