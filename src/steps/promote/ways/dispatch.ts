// The `update-gitops-repo` dispatch, by which an upstream repository announces a version.
import { Fields, Problems } from '../../../../constructs/delivery/promotion/problems.js';
import { parseVersion, UPDATE_EVENT_TYPE } from '../../../../constructs/delivery/promotion/version.js';
import { readText } from '../../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import type { ClientPayload } from '../../../github/index.js';
import { checkRelease, type Release } from '../release.js';

/** The sender chooses the version. Which image it belongs to is for the GitOps repository to say. */
export function tagProblem(text: string): string | undefined {
  const { image, tag, digest } = parseVersion(text);
  return image || !(tag || digest) ? `${JSON.stringify(text)} is neither a tag nor a digest.` : undefined;
}

function readJson(file: string): unknown {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file}: is not valid JSON (${messageOf(error)}).`);
  }
}

/** Reads a delivery, or the request that caused it. Another type of event is an error only if `required`. */
export function readDispatch(file: string, required: boolean): Release {
  const problems = new Problems();
  const event = new Fields(readJson(file), '', problems);
  const type = event.raw('action') ?? event.raw('event_type');
  if (type !== UPDATE_EVENT_TYPE) {
    if (!required) return {};
    throw new InputError(`${file}: the event's type is ${JSON.stringify(type)}, and not "${UPDATE_EVENT_TYPE}".`);
  }
  const payload = event.object('client_payload');
  const release = {
    version: payload.required('docker_image_tag', tagProblem),
    branch: payload.text('git_branch'),
    gitTag: payload.text('git_tag'),
    message: payload.text('commit_message'),
  };
  problems.throwAny({ source: file });
  return release;
}

export function dispatchPayload(release: Release): ClientPayload {
  checkRelease(release);
  const { version, branch = '', message = '', gitTag } = release;
  const problem = version === undefined ? 'give the tag to send.' : tagProblem(version);
  if (problem) throw new InputError(problem);
  return { docker_image_tag: version, git_branch: branch, commit_message: message, ...(gitTag && { git_tag: gitTag }) };
}
