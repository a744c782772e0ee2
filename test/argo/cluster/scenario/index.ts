import { afterAll, afterEach, beforeAll } from 'vitest';
import { GitHubMock } from '../../../support/github/index.js';
import { HOST } from '../harness/layout.js';
import { Namespace, type NamespaceOptions } from './namespace.js';
import { report } from './report.js';

export { HOST, KUBECONFIG } from '../harness/layout.js';
export { Hopeless, until } from '../harness/until.js';
export { apiRequests, unusedRights } from './audit.js';
export { eventsHandled, eventsReady } from './events.js';
export type { Namespace } from './namespace.js';
export { peers } from './peers.js';
export type { Run } from './run.js';

/** A namespace for this file: made before its tests, described when one fails, and deleted after them. */
export function useNamespace(prefix: string, options?: NamespaceOptions): Namespace {
  const namespace = new Namespace(prefix, options);
  let reported = false;
  const describe = async (failed: boolean): Promise<void> => {
    if (!failed || reported) return;
    reported = true;
    console.error(await report(namespace));
  };
  beforeAll(() => namespace.create());
  afterEach(({ task }) => describe(task.result?.state === 'fail'));
  // oxlint-disable-next-line no-empty-pattern -- vitest wants the fixtures destructured
  afterAll(async ({}, suite) => {
    await describe(suite.result?.state === 'fail');
    await namespace.destroy();
  });
  return namespace;
}

/** A GitHub mock that pods can reach, stopped after this file's tests. */
export async function useGitHub(): Promise<GitHubMock> {
  const github = await GitHubMock.start({ host: HOST });
  afterAll(() => github.stop());
  return github;
}
