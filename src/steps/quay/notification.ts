import { BUILD_ID, IMAGE_TAG, type QuayBuild, type QuayRoutes } from '../../../constructs/delivery/quay-relay/build.js';

/** A field of what may not even be an object. */
export const field = (json: unknown, key: string): unknown =>
  typeof json === 'object' && json !== null && Object.hasOwn(json, key) ? Reflect.get(json, key) : undefined;

function textOf(json: unknown, key: string): string {
  const value = field(json, key);
  return typeof value === 'string' ? value : '';
}

/** The build that a notification reports, or why it starts nothing. The reason quotes nothing that the sender chose. */
export function readNotification(json: unknown, routes: QuayRoutes): QuayBuild | string {
  const [repository, id] = [textOf(json, 'repository'), textOf(json, 'build_id')];
  const route = Object.hasOwn(routes, repository) ? routes[repository] : undefined;
  if (!route) return 'its repository is not mapped';
  if (!BUILD_ID.test(id)) return `${repository}: a test notification, or not one of a build`;
  if (textOf(json, 'error_message')) return `${repository}: the build failed`;

  const trigger = field(json, 'trigger_metadata');
  const commit = textOf(trigger, 'commit') || textOf(trigger, 'commit_sha');
  if (!/^[0-9a-f]{7,64}$/i.test(commit)) return `${repository}: the build has no commit`;

  const wanted = route.tags && new RegExp(...route.tags);
  const tags = [field(json, 'docker_tags')].flat().filter((tag) => typeof tag === 'string');
  const tag = wanted ? tags.find((each) => IMAGE_TAG.test(each) && wanted.test(each)) : '';
  if (tag === undefined) return `${repository}: the build has no tag to promote`;

  const branch = /^refs\/heads\/(.{1,255})$/.exec(textOf(trigger, 'ref'))?.[1] ?? '';
  return { repository, id, commit: commit.slice(0, 7), tag, branch };
}
