import { generateKeyPairSync, randomBytes, verify } from 'node:crypto';
import { type ApiRequest, isObject, parseJson, refusal, Refused } from './http.js';
import type { GitHubMock } from './mock.js';
import type { Grant } from './tokens.js';

export interface GitHubApp {
  readonly appId: string;
  readonly installationId: string;
  /** PKCS #1, as GitHub hands it out. */
  readonly privateKey: string;
}

interface Installed extends GitHubApp {
  readonly grant: Grant;
}

/** GitHub Apps, each with one installation, and the routes that trade their JWT for a token. */
export class Apps {
  private readonly installed: Installed[] = [];

  constructor(private readonly github: GitHubMock) {
    github.route('GET', '/repos/:owner/:repo/installation', (request) => {
      const { installationId, grant } = this.authenticate(request);
      const repository = github.findRepository(`${request.params.owner}/${request.params.repo}`);
      const covered = repository && (grant.repositories?.some((name) => repository.isNamed(name)) ?? true);
      return covered ? { status: 200, body: { id: Number(installationId) } } : refusal(404, 'Not Found');
    });
    github.route('POST', '/app/installations/:id/access_tokens', (request) => {
      const { installationId, grant } = this.authenticate(request);
      if (request.params.id !== installationId) return refusal(404, 'Not Found');
      const token = this.github.token(grant, `ghs_${randomBytes(18).toString('hex')}`);
      return { status: 201, body: { token, expires_at: new Date(Date.now() + 3_600_000).toISOString() } };
    });
  }

  install(grant: Grant): GitHubApp {
    const keys = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const app = {
      appId: String(1000 + this.installed.length),
      installationId: String(5000 + this.installed.length),
      privateKey: keys.privateKey.export({ type: 'pkcs1', format: 'pem' }).toString(),
    };
    this.installed.push({ ...app, grant });
    return app;
  }

  /** An RS256 JWT whose issuer is the App and which expires within ten minutes. */
  private authenticate({ token = '' }: ApiRequest): Installed {
    const [header = '', payload = '', signature = ''] = token.split('.');
    const claims = parseJson(Buffer.from(payload, 'base64url'));
    const { iss, iat, exp } = isObject(claims) ? claims : {};
    const app = this.installed.find(({ appId }) => appId === String(iss));
    const signed = Buffer.from(`${header}.${payload}`);
    if (!app || !verify('sha256', signed, app.privateKey, Buffer.from(signature, 'base64url'))) {
      throw new Refused(refusal(401, 'A JSON web token could not be decoded'));
    }
    const now = Date.now() / 1000;
    if (!(Number(iat) <= now && now < Number(exp) && Number(exp) <= now + 600)) {
      throw new Refused(refusal(401, 'The token must have been issued already and expire within 10 minutes'));
    }
    return app;
  }
}
