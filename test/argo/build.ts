// Builds the named Go programs, or all of them, unless the cache already holds them.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CACHE, cachePath, type GoProgram, moduleDir, type ProgramName, PROGRAMS } from './programs.js';

const env = { ...process.env, CGO_ENABLED: '0', GOGC: '400' };
const go = (cwd: string, ...args: string[]): string =>
  execFileSync('go', args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

// Both Argo modules bring an HDFS client, and the two register the same protobuf names.
const LDFLAGS = '-s -w -X google.golang.org/protobuf/reflect/protoregistry.conflictPolicy=ignore';

/** Module archives drop symbolic links, and argoexec needs one. Build it from a copy that has the file. */
function argoexecFlags(dir: string): string[] {
  const module = 'github.com/argoproj/argo-workflows/v4';
  go(dir, 'mod', 'download', module);
  const source = go(dir, 'list', '-m', '-f', '{{.Dir}}', module);
  const copy = join(CACHE, 'argo-workflows', basename(source));
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(dirname(copy), { recursive: true });
  execFileSync('cp', ['-r', source, copy]);
  execFileSync('chmod', ['-R', 'u+w', copy]);
  const signals = join(copy, 'workflow/executor/osspecific');
  copyFileSync(join(signals, 'signal_darwin.go'), join(signals, 'signal_linux.go'));
  for (const extension of ['mod', 'sum']) copyFileSync(join(dir, `go.${extension}`), `${copy}.${extension}`);
  go(dir, 'mod', 'edit', `-replace=${module}=${copy}`, `${copy}.mod`);
  return [`-modfile=${copy}.mod`];
}

function build(name: ProgramName): void {
  const target = cachePath(name);
  if (existsSync(target)) return;
  console.log(`building ${name}`);
  const { pkg, tags = '' }: GoProgram = PROGRAMS[name];
  const dir = moduleDir(name);
  const flags = ['-gcflags=all=-dwarf=false', `-ldflags=${LDFLAGS}`, `-tags=${tags}`];
  if (name === 'argoexec') flags.push(...argoexecFlags(dir));
  const partial = `${target}.${process.pid}`;
  go(dir, 'build', ...flags, '-o', partial, pkg);
  renameSync(partial, target);
}

const isProgram = (name: string): name is ProgramName => Object.hasOwn(PROGRAMS, name);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PROGRAMS)) {
  if (!isProgram(name)) throw new Error(`No program "${name}". Known: ${Object.keys(PROGRAMS).join(', ')}`);
  build(name);
}
