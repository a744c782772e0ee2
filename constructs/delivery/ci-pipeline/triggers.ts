import { EventValue, Filter, type GitHubEvents, readJq, type Sensor, Trigger } from '../../events/index.js';
import type { CiPipeline } from './ci-pipeline.js';
import type { CiEndpoint, CiPushes } from './props.js';
import { type BuildRules, COMMIT, refusals } from './rules.js';

type Template = CiPipeline['template'];
type Texts<Key extends string> = Readonly<Record<Key, string>>;

export function onRequests(sensor: Sensor, template: Template, rules: BuildRules, endpoint: CiEndpoint): void {
  const { source, bearer, path = '/trigger-workflow' } = endpoint;
  sensor
    .on<Texts<keyof BuildRules>>(source.addWebhook(template.name, { auth: { bearer }, path }), {
      name: 'request',
      transform: readJq(new URL('request.jq', import.meta.url)),
      where: (request) =>
        (['branch', 'image', 'tag'] as const).flatMap((what) =>
          rules[what].map((pattern) => Filter.matches(request[what], pattern)),
        ),
    })
    .trigger('request', ({ branch, image }) => Trigger.workflow(template, { branch, image }));
}

export function pushProblems(rules: BuildRules, { image, branches = ['main'], tagSuffix = '' }: CiPushes): string[] {
  if (branches.length === 0) return ['"branches" is empty, so no push would count.'];
  const sample = `${image}:${'0a'.repeat(20)}${tagSuffix}`;
  return [...new Set(branches.flatMap((branch) => refusals(rules, branch, sample)))];
}

export function onPushes(
  sensor: Sensor,
  template: Template,
  github: GitHubEvents,
  { repository, image, branches = ['main'], tagSuffix = '' }: CiPushes & { readonly repository: string },
): void {
  const [first = '', ...others] = branches;
  const name = `push-${branches.toSorted()[0]}`;
  sensor
    .on<Texts<'branch' | 'commit' | 'repository'> & { readonly deleted: boolean }>(github.event('push'), {
      name,
      transform: readJq(new URL('push.jq', import.meta.url)),
      where: (push) => [
        // The source may take the pushes of other repositories too.
        Filter.equals(push.repository, repository.toLowerCase()),
        Filter.equals(push.branch, first, ...others),
        Filter.equals(push.deleted, false),
        Filter.matches(push.commit, COMMIT),
      ],
    })
    .trigger(name, ({ branch, commit }) =>
      Trigger.workflow(template, { branch, commit, image: EventValue.text`${image}:${commit}${tagSuffix}` }),
    );
}
