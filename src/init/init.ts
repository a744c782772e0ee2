import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../constructs/text/input-error.js';
import { packagePath } from '../../constructs/text/package-path.js';
import { nearestFolder } from '../gitops/nearest-folder.js';
import { type HubSource, planHub, settingsOf } from './hub-plan.js';
import { installedSpec, ownPackage, packSelf } from './own-package.js';
import { completedPackageJson, newPackageJson } from './package-json.js';
import { render } from './templates.js';

export interface InitOptions extends HubSource {
  /** Write only the Actions workflow of a repository that a hub forwards to. @default false */
  readonly satellite?: boolean;
}

export interface InitResult {
  readonly written: string[];
  /** Files that were there, and serve as they are. */
  readonly kept: string[];
  readonly notes: readonly string[];
}

type Files = Record<string, string | Buffer>;

interface Scaffold {
  /** Must not exist yet. */
  readonly required: Files;
  /** Written unless they exist. */
  readonly optional?: Files;
  /** Existing files, with additions. */
  readonly completed?: Files;
  readonly notes: readonly string[];
}

/** A link that leads nowhere counts too. */
const exists = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

function sampleLedger(): Files {
  const root = packagePath('lib/src/sample');
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.json'));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(root, path))]));
}

async function project(dir: string, options: InitOptions): Promise<Scaffold> {
  const { settings, scripts, allowlist, sample, notes } = await planHub(dir, options);
  const values = Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, [value]]));
  const required: Files = {
    'app.ts': render('app.ts', { ...values, script: scripts }),
    'app.test.ts': render('app.test.ts', { glyph: [sample.glyph], allowed: [sample.isAllowed ? [sample.glyph] : []] }),
    'main.ts': render('main.ts'),
    'cdk8s.yaml': render('cdk8s.yaml'),
  };
  // Sample scrolls must not get into a real ledger.
  const isNewLedger = options.fromActions === undefined && !exists(join(dir, 'truthlock'));
  const optional: Files = {
    [settings.allowlistFile]: allowlist,
    '.gitignore': render('gitignore'),
    'README.md': render('README.md'),
    'tsconfig.json': render('tsconfig.json'),
    ...(isNewLedger && sampleLedger()),
  };

  function glyphwork(): string {
    const spec = installedSpec(dir);
    if (spec) return spec;
    const tarball = `vendor/glyphwork-${ownPackage().version}.tgz`;
    optional[tarball] = packSelf();
    return `file:${tarball}`;
  }
  const manifest = join(dir, 'package.json');
  const completed = exists(manifest) ? { 'package.json': completedPackageJson(manifest, glyphwork) } : undefined;
  if (!completed) required['package.json'] = newPackageJson(dir, glyphwork());
  return { required, optional, completed, notes };
}

async function satellite(options: InitOptions): Promise<Scaffold> {
  const { settings, notes } = await settingsOf(options);
  const workflow = render('satellite.yml', { eventType: [settings.meshEventType] });
  return { required: { '.github/workflows/glyph-satellite.yml': workflow }, notes };
}

/** Writes a new project, or nothing if one of its files is there already. */
export async function init(folder: string, options: InitOptions = {}): Promise<InitResult> {
  const dir = resolve(folder);
  nearestFolder(dir);
  const {
    required,
    optional = {},
    completed = {},
    notes,
  } = await (options.satellite ? satellite(options) : project(dir, options));
  const isThere = (path: string): boolean => exists(join(dir, path));
  const taken = Object.keys(required).filter(isThere);
  if (taken.length > 0) {
    throw new InputError(`${dir} already has ${taken.join(', ')}. Nothing was written; name another folder.`);
  }
  const kept = Object.keys(optional).filter(isThere);
  const files = Object.entries({ ...optional, ...required, ...completed }).filter(([path]) => !kept.includes(path));
  for (const [path, content] of files) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content, { flag: path in completed ? 'w' : 'wx' });
  }
  return { written: files.map(([path]) => path).sort(), kept, notes };
}
