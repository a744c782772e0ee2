import { KeyObject, webcrypto } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
// @peculiar/x509 needs this loaded first.
import 'reflect-metadata';
import {
  AuthorityKeyIdentifierExtension,
  BasicConstraintsExtension,
  ExtendedKeyUsage,
  ExtendedKeyUsageExtension,
  SubjectAlternativeNameExtension,
  SubjectKeyIdentifierExtension,
  X509CertificateGenerator,
} from '@peculiar/x509';

export type Issued = Readonly<Record<'cert' | 'key' | 'certFile' | 'keyFile', string>>;

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const BOTH: readonly ('serverAuth' | 'clientAuth')[] = ['serverAuth', 'clientAuth'];

/** Certificates and their keys, in a temporary folder. */
export class Certificates {
  readonly dir = mkdtempSync(join(tmpdir(), 'glyphwork-pki-'));
  private readonly keys = new Map<string, webcrypto.CryptoKeyPair>();
  private count = 0;

  /** Signed by the latest certificate named `by`, or else by itself, as an authority. */
  async issue(name: string, { by = '', usages = BOTH, dns = name } = {}): Promise<Issued> {
    const own = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
    const signer = by ? this.keys.get(by) : own;
    if (!signer) throw new Error(`no certificate is named "${by}".`);
    const certificate = await X509CertificateGenerator.create({
      subject: [{ CN: [name] }],
      issuer: [{ CN: [by || name] }],
      publicKey: own.publicKey,
      signingKey: signer.privateKey,
      signingAlgorithm: ALGORITHM,
      extensions: [
        new SubjectAlternativeNameExtension([{ type: 'dns', value: dns }]),
        new ExtendedKeyUsageExtension(usages.map((usage) => ExtendedKeyUsage[usage])),
        new BasicConstraintsExtension(!by),
        await SubjectKeyIdentifierExtension.create(own.publicKey),
        await AuthorityKeyIdentifierExtension.create(signer.publicKey),
      ],
    });
    this.keys.set(name, own);

    const base = join(this.dir, String(this.count++));
    const [certFile, keyFile] = [`${base}.crt`, `${base}.key`];
    const cert = `${certificate.toString('pem')}\n`;
    const key = KeyObject.from(own.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString();
    writeFileSync(certFile, cert);
    writeFileSync(keyFile, key);
    return { certFile, keyFile, cert, key };
  }

  remove(): void {
    rmSync(this.dir, { recursive: true });
  }
}
