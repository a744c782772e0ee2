import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Issued = Readonly<Record<'cert' | 'key' | 'certFile' | 'keyFile', string>>;

/** Certificates from OpenSSL 3, in a temporary folder. */
export class Certificates {
  readonly dir = mkdtempSync(join(tmpdir(), 'glyphwork-pki-'));
  private readonly issued = new Map<string, Issued>();
  private count = 0;

  /** Signed by the latest certificate named `by`, or else by itself. */
  issue(name: string, { by = '', usage = 'serverAuth,clientAuth', dns = name } = {}): Issued {
    const base = join(this.dir, String(this.count++));
    const [certFile, keyFile] = [`${base}.crt`, `${base}.key`];
    const signer = this.issued.get(by);
    const extensions = [`subjectAltName=DNS:${dns}`, `extendedKeyUsage=${usage}`, `basicConstraints=CA:${!signer}`];
    const args = [
      ['req', '-x509', '-config', '/dev/null', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'],
      ['-subj', `/CN=${name}`, '-keyout', keyFile, '-out', certFile],
      signer ? ['-CA', signer.certFile, '-CAkey', signer.keyFile] : [],
      extensions.flatMap((extension) => ['-addext', extension]),
    ];
    execFileSync('openssl', args.flat(), { stdio: 'pipe' });
    const result = { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
    this.issued.set(name, result);
    return result;
  }

  remove(): void {
    rmSync(this.dir, { recursive: true });
  }
}
