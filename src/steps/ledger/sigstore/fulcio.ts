import { sign, X509Certificate } from 'node:crypto';
import { X509Certificate as ParsedCertificate } from '@sigstore/core';
import { readText } from '../../../../constructs/text/decode.js';
import { InputError } from '../../../../constructs/text/input-error.js';
import { dig } from '../files/json.js';
import { Service } from '../service.js';
import type { Settings } from '../settings.js';
import { newKeyPair, pemOf } from './keys.js';
import type { Identity } from './signer.js';

const ISSUER_EXTENSION = '1.3.6.1.4.1.57264.1.1';

const issuerOf = (certificate: X509Certificate): string | undefined =>
  ParsedCertificate.parse(certificate.raw).extension(ISSUER_EXTENSION)?.value.toString();

/** What Fulcio wants signed as proof that we hold the key. */
function challengeOf(token: string, file: string): string {
  try {
    const claims: unknown = JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
    const subject = dig(claims, 'email_verified') ? dig(claims, 'email') : dig(claims, 'sub');
    if (typeof subject === 'string') return subject;
  } catch {
    // The parser's message would quote the token.
  }
  throw new InputError(`${file}: not an OIDC token. Project a service account token with the audience "sigstore".`);
}

/**
 * Trades the pod's token for a certificate on a fresh key. The signer of @sigstore/sign is not used: it asks anew for
 * every signature, and quotes the token in an error.
 */
export async function certify(url: string, tokenFile: string, { patience }: Settings): Promise<Identity> {
  // Read each time, as the kubelet renews it.
  const token = readText(tokenFile).trim();
  const { privateKey, publicKey } = newKeyPair();
  const proofOfPossession = sign('sha256', Buffer.from(challengeOf(token, tokenFile)), privateKey).toString('base64');
  const fulcio = new Service('Fulcio', url, patience, token);
  const request = {
    credentials: { oidcIdentityToken: token },
    publicKeyRequest: { publicKey: { algorithm: 'ECDSA', content: pemOf(publicKey) }, proofOfPossession },
  };
  const reply = fulcio.json((await fulcio.postJson('/api/v2/signingCert', JSON.stringify(request))).body);
  const signed = dig(reply, 'signedCertificateEmbeddedSct') ?? dig(reply, 'signedCertificateDetachedSct');
  const chain = dig(signed, 'chain', 'certificates');
  const [leaf, authority] = Array.isArray(chain) ? chain.map((pem) => new X509Certificate(`${pem}`)) : [];
  if (!leaf?.checkPrivateKey(privateKey)) throw fulcio.error('the reply holds no certificate for our key');
  return {
    privateKey,
    credential: leaf,
    owns: (other) =>
      authority !== undefined &&
      other.verify(authority.publicKey) &&
      other.subjectAltName === leaf.subjectAltName &&
      issuerOf(other) === issuerOf(leaf),
  };
}
