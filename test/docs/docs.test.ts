import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { packagePath } from '../../constructs/text/package-path.js';
import { cliCommands, fullName } from '../../scripts/cli-commands.js';
import { cliPage } from '../../scripts/cli-page.js';
import { runNode, tempDir } from '../support/cli.js';
import { blocksIn, PAGES, proseOf, read } from './pages.js';

test('every TypeScript sample compiles against the built package', async () => {
  const dir = tempDir();
  const samples = blocksIn('ts', 'typescript');
  expect(samples.length).toBeGreaterThan(0);
  // Blank lines in front make tsc's line numbers those of the page.
  for (const { file, line, code } of samples) {
    writeFileSync(
      join(dir, `${file.replaceAll('/', '_')}.${line}.mts`),
      `${'\n'.repeat(line - 1)}${code}\nexport {};\n`,
    );
  }
  symlinkSync(packagePath('node_modules'), join(dir, 'node_modules'));
  const paths = {
    glyphwork: [packagePath('lib/constructs/index.d.ts')],
    'glyphwork/testing': [packagePath('lib/src/testing/index.d.ts')],
  };
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
    paths,
  };
  writeFileSync(join(dir, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const { stdout, code } = await runNode([packagePath('node_modules/typescript/bin/tsc')], { cwd: dir });
  expect(stdout).toBe('');
  expect(code).toBe(0);
});

test('every sample that makes an App synthesizes', async () => {
  const dir = tempDir();
  symlinkSync(packagePath('node_modules'), join(dir, 'node_modules'));
  const library = JSON.stringify(pathToFileURL(packagePath('lib/constructs/index.js')));
  const samples = blocksIn('ts').filter(({ code }) => code.includes('new App('));
  const imports = samples.map(({ file, line, code }) => {
    const name = `${file.replaceAll('/', '_')}.${line}.mjs`;
    const whole = /synth\w*\(/.test(code) ? code : `${code}\nApp.of(chart).synth();`;
    writeFileSync(join(dir, name), transformSync(whole.replace("'glyphwork'", library), { loader: 'ts' }).code);
    return `import './${name}';`;
  });
  expect(imports.length).toBeGreaterThan(0);
  const { code, stderr } = await runNode(['--input-type=module', '--eval', imports.join('\n')], { cwd: dir });
  expect(code, stderr).toBe(0);
});

test('every YAML sample parses', () => {
  const errors = blocksIn('yaml', 'yml').flatMap(({ file, line, code }) =>
    [...parseAllDocuments(code)].flatMap((document) =>
      document.errors.map(({ message }) => `${file}:${line}: ${message}`),
    ),
  );
  expect(errors).toEqual([]);
});

test('every link within the repository leads to a file, and to a heading in it', () => {
  const anchorsOf = (file) =>
    [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [
      ...proseOf(page)
        .replace(/`[^`\n]*`/g, 'code')
        .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g),
    ].map(([, link]) => ({ page, link })),
  );
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = decodeURI(link).split('#');
    const file = path ? posix.join(posix.dirname(page), path) : page;
    return !existsSync(packagePath(file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(0);
  expect(broken).toEqual([]);
});

/** Each shell command of the samples and of inline code, less quoted text and comments. */
function shownCommands() {
  const inline = PAGES.flatMap((file) =>
    [...proseOf(file).matchAll(/`([^`\n]+)`/g)].map(([, code]) => ({ file, code })),
  );
  return [...blocksIn('sh', 'bash', 'shell', 'console'), ...inline].flatMap(({ file, code }) =>
    code
      .replace(/\\\n/g, ' ')
      .replace(/'[^']*'|"[^"]*"|(?<=^|\s)#.*/g, (found) => (found.startsWith('#') ? '' : 'TEXT'))
      .split(/\n|&&|[|;()]/)
      .map((command) => ({ file, command: command.replace(/^\s*(\$ )?(\w+=\S* +)*(npx )?/, '').trim() })),
  );
}

test('every glyphwork command and flag that is shown exists', async () => {
  const commands = new Map((await cliCommands()).map((command) => [fullName(command), command]));
  const shown = shownCommands().filter(({ command }) => /^glyphwork [a-z]/.test(command));
  const unknown = shown.flatMap(({ file, command }) => {
    const words = command.split(/\s+/);
    const top = commands.get(words.slice(0, 2).join(' '));
    if (!top) return words[1] === 'help' ? [] : `${file}: glyphwork ${words[1]}`;
    const sub = top.commands.find((each) => words.includes(each.name())) ?? top.commands[0];
    const flags = [
      '--help',
      '--',
      ...[...top.options, ...(sub?.options ?? [])].flatMap(({ long, short }) => [long, short]),
    ];
    const used = words.flatMap((word) => /^\[?(--?[a-zA-Z][\w-]*)/.exec(word)?.[1] ?? []);
    return used.filter((flag) => !flags.includes(flag)).map((flag) => `${file}: ${fullName(top)} ${flag}`);
  });
  expect(shown.length).toBeGreaterThan(0);
  expect(unknown).toEqual([]);
});

test('every npm script that is shown exists, here or in a new project', () => {
  const scripts = [...Object.keys(JSON.parse(read('package.json')).scripts), 'dev'];
  const shown = shownCommands().flatMap(({ file, command }) => {
    const script = /^npm run (?:-s )?([\w:-]+)/.exec(command)?.[1];
    return script ? { file, script } : [];
  });
  expect(shown.length).toBeGreaterThan(0);
  expect(shown.filter(({ script }) => !scripts.includes(script))).toEqual([]);
});

test('docs/cli.md is what `npm run generate:cli` writes', async () => {
  expect(read('docs/cli.md')).toBe(await cliPage());
});
