import { spawn } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import type { ApiRequest, Reply } from './http.js';
import { GIT_ENV, type Repository } from './repository.js';

export const GIT_PATH = /^\/([^/]+\/[^/]+?)(?:\.git)?(\/info\/refs|\/git-upload-pack|\/git-receive-pack)$/;

/** Answers one request of git's smart protocol with `git http-backend`. */
export async function serveGit(repository: Repository, endpoint: string, request: ApiRequest): Promise<Reply> {
  const { headers } = request;
  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...GIT_ENV,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROJECT_ROOT: repository.dir,
      PATH_INFO: endpoint,
      QUERY_STRING: request.query.toString(),
      REQUEST_METHOD: request.method,
      REMOTE_USER: 'x-access-token',
      CONTENT_TYPE: headers['content-type'],
      CONTENT_LENGTH: String(request.body.length),
      HTTP_CONTENT_ENCODING: headers['content-encoding'],
      HTTP_GIT_PROTOCOL: headers['git-protocol']?.toString(),
    },
  });
  backend.stdin.on('error', () => {}).end(request.body);
  const output = await buffer(backend.stdout);
  const end = output.indexOf('\r\n\r\n');
  const lines = output.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...rest }: Record<string, string> = Object.fromEntries(lines.map((line) => line.split(': ')));
  return { status: Number.parseInt(Status), headers: rest, body: output.subarray(end + 4) };
}
