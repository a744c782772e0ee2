import { describe, expect, it } from 'vitest';
import { globToRegExp } from '../../../../constructs/delivery/promotion/glob.js';
import { renderTemplate } from '../../../../constructs/delivery/promotion/template.js';
import { promote } from '../../../../src/steps/promote/promote.js';
import { readRequest } from '../../../../src/steps/promote/ways/request.js';
import { folder } from './folder.js';

const VALUES = 'imageTag: "a"\nbranch: "old"\ncustomer: 1\n';
const REGEXES = {
  DOCKER_IMAGE_TAG_REGEX: 'imageTag: \\"(?<docker_image_tag>.*)\\"',
  GIT_BRANCH_REGEX: 'branch: \\"(?<git_branch>.*)\\"',
};

async function run(
  mappings,
  env = {},
  flags = {},
  files = folder({
    'dev/values.yaml': VALUES,
    'eu/dev/values.yaml': VALUES,
    'prod/values.yaml': VALUES,
    'logo.png': Buffer.from([0x89, 0x50, 0, 0xff]),
  }),
) {
  const said = [];
  const log = (line) => said.push(line);
  const { rules, release } = readRequest({ mappings, ...flags }, { ...REGEXES, DOCKER_IMAGE_TAG: 'v2', ...env }, log);
  const result = await promote(rules, release, { directory: files.dir, log });
  return { ...files, files, matched: result.matched, changed: result.outcomes[0].files, said: said.join('\n') };
}

it('applies the mappings whose conditions hold', async () => {
  const { changed, read } = await run(
    `docker_image_tag==^rc {OR} git_tag {OR} git_branch==feature\\/.* {THEN_UPDATE_FILES} **dev/values.yaml=docker_image_tag_regex&git_branch_regex
     {AND} prod/values.yaml=git_branch_regex {NEXT_MAPPING} docker_image_tag==stable {THEN_UPDATE_FILES} prod/*=docker_image_tag_regex`,
    { GIT_BRANCH: 'feature/x' },
  );
  expect(changed).toEqual(['dev/values.yaml', 'eu/dev/values.yaml', 'prod/values.yaml']);
  expect(read('eu/dev/values.yaml')).toBe('imageTag: "v2"\nbranch: "feature/x"\ncustomer: 1\n');
  expect(read('prod/values.yaml')).toBe('imageTag: "a"\nbranch: "feature/x"\ncustomer: 1\n');
});

it.each(['__always__', '__true__ {THEN_UPDATE_FILES} **.yaml', 'docker_image_tag {THEN_UPDATE_FILES} **=*'])(
  '%s means every regex',
  async (mappings) => {
    const { changed, read } = await run(mappings, { GIT_BRANCH: 'main', UNRELATED_REGEX: '^a+$' });
    expect(changed).toHaveLength(3);
    expect(read('prod/values.yaml')).toBe('imageTag: "v2"\nbranch: "main"\ncustomer: 1\n');
  },
);

describe('variables and regexes of the environment', () => {
  const mappings = '__always__ {THEN_UPDATE_FILES} dev/values.yaml=my_regex';
  const MY_REGEX = 'customer: (?<my_var_id>.+)';

  it.each([
    ['555', '555'],
    ['0', '0'],
    ['0123', '"0123"'],
    ['1.10', '"1.10"'],
    ['true', '"true"'],
  ])('%s replaces a number as %s', async (value, written) => {
    expect((await run(mappings, { MY_REGEX, MY_VAR_ID_VAR: value })).read('dev/values.yaml')).toContain(
      `customer: ${written}\n`,
    );
  });

  it('can be switched off, and registered by name', async () => {
    const env = { MY_REGEX, MY_VAR_ID_VAR: '1', MY_VAR_ID: '7' };
    await expect(run(mappings, env, { skipRegexesAutodetect: true })).rejects.toThrow('there is no regex "my_regex"');
    await expect(run(mappings, env, { skipVariablesAutodetect: true })).rejects.toThrow('no variable "my_var_id"');
    const flags = {
      skipRegexesAutodetect: true,
      skipVariablesAutodetect: true,
      registerCustomRegexes: 'my_regex',
      registerCustomVariables: ' my_var_id, ',
    };
    expect((await run(mappings, env, flags)).read('dev/values.yaml')).toContain('customer: 7\n');
  });

  it('a variable named like a part of the version keeps its own value', async () => {
    const { read } = await run(mappings, { MY_REGEX: '/customer: (?<version>.+)/', VERSION_VAR: 'mine' });
    expect(read('dev/values.yaml')).toContain('customer: mine\n');
  });
});

it('writes beside the source with a suffix, once', async () => {
  const args = ['__always__ {THEN_UPDATE_FILES} dev/*=docker_image_tag_regex', {}, { updatedFileSuffix: '.new' }];
  const { changed, read, files } = await run(...args);
  expect(changed).toEqual(['dev/values.yaml.new']);
  expect([read('dev/values.yaml'), read('dev/values.yaml.new')]).toEqual([VALUES, VALUES.replace('"a"', '"v2"')]);
  expect(await run(...args, files)).toMatchObject({ changed: [], matched: true });
});

it.each([
  ['docker_image_tag==x {THEN_UPDATE_FILES} **', 'the condition of no mapping holds'],
  ['__always__ {THEN_UPDATE_FILES} qa/*=docker_image_tag_regex', 'qa/* matches no file'],
  ['__always__ {THEN_UPDATE_FILES} *.png=docker_image_tag_regex', 'docker_image_tag_regex matches nothing in *.png'],
])('%s matches nothing, and says so', async (mappings, warning) => {
  expect(await run(mappings)).toMatchObject({ matched: false, said: expect.stringContaining(warning) });
});

it('writes a value that its group only half matches once, with a warning', async () => {
  const args = [
    '__always__ {THEN_UPDATE_FILES} dev/*=a_regex&b_regex',
    { A_REGEX: 'branch: "(?<c>\\w+)', B_REGEX: 'x', C_VAR: '4.0.0' },
    {},
  ];
  const { read, said, files } = await run(...args);
  expect(read('dev/values.yaml')).toContain('branch: "4.0.0"\n');
  expect(said).toMatch(/would garble it.*b_regex changes nothing/s);
  expect((await run(...args, files)).changed).toEqual([]);
});

it('warns where the language matches more than it seems to', async () => {
  const { said } = await run(
    'docker_image_tag==v.* {THEN_UPDATE_FILES} **dev/values.yaml=docker_image_tag_regex',
    { DOCKER_IMAGE_TAG: 'dev-1' },
    {},
    folder({ 'nondev/values.yaml': VALUES }),
  );
  expect(said).toContain('matches in the middle of "dev-1"');
  expect(said).toContain('also matches nondev/values.yaml');
});

it.each([
  ['docker_tag==v {THEN_UPDATE_FILES} a=nope', /no variable "docker_tag".*\n.*no regex "nope"/],
  ['git_tag==a OR git_branch==b {THEN_UPDATE_FILES} **', 'Write {OR}'],
  ['git_tag==a {THEN_UPDATE_FILE} dev/*', '{THEN_UPDATE_FILE} does not belong there'],
  ['git_tag==a {AND} git_branch==b {THEN_UPDATE_FILES} **', '{AND} does not belong there'],
  ['git_tag==( {THEN_UPDATE_FILES} **', 'not a valid regex'],
  ['__always__ {THEN_UPDATE_FILES} ../**', 'leaves the checkout'],
  ['__always__ {THEN_UPDATE_FILES} dev/value.yaml', 'no such file. Did you mean "dev/values.yaml"?'],
  ['__always__ {THEN_UPDATE_FILES} dev/*=git_branch_regex', 'that variable is not set'],
  [' ', 'they are empty'],
])('refuses %s', async (mappings, message) => {
  await expect(run(mappings)).rejects.toThrow(message);
});

it.each([
  ['**dev/v.yaml', ['dev/v.yaml', 'eu/dev/v.yaml', 'nondev/v.yaml'], ['dev/x/v.yaml', 'dev/vxyaml']],
  ['**/dev/*', ['eu/dev/.a'], ['dev/a', 'eu/dev/a/b']],
  ['{a,b}/[x-z]?.y+l', ['a/x1.y+l', 'b/z2.y+l'], ['c/x1.y+l', 'a/w1.y+l']],
])('the glob %s', (glob, yes, no) => {
  expect([...yes, ...no].filter((path) => globToRegExp(glob).test(path))).toEqual(yes);
});

describe('commit templates', () => {
  const variables = { tag: '<1> {{ $x }}', customer: '555', empty: '', unset: undefined };
  it.each([
    ['to {{ $tag }}{{$unset}}', 'to <1> {{ $x }}'],
    ['a@if(!empty($customer)) for {{ $customer }}@endif.', 'a for 555.'],
    ['a@if(!empty($nobody)) for {{ $nobody }}@endif.', 'a.'],
    ['@if (empty($empty))@if(isset($unset))x@elseif($customer){!! $customer !!}@else z@endif@endif', '555'],
    ['by ci@example.com', 'by ci@example.com'],
  ])('%s', (template, text) => expect(renderTemplate(template, variables)).toBe(text));

  it.each([
    ['{{ $tga }}', 'Did you mean "tag"?'],
    ['{{ $tag } x', 'is not closed'],
    ['{{ strtoupper($tag) }}', 'is not supported'],
    ['@if(!empty($tag)) x', 'has no @endif'],
  ])('refuses %s', (template, message) => expect(() => renderTemplate(template, variables)).toThrow(message));
});
