import { createPublicKey, generateKeyPairSync, type KeyObject, sign, verify, X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ASN1Obj } from '@sigstore/core';
import { initializeCA, initializeCTLog, initializeTSA } from '@sigstore/mock';
import { tempDir } from '../../../../support/cli.js';
import { reply, serve } from './server.js';

export const ISSUER = 'https://oidc.cluster.example';
export const IDENTITY = 'https://kubernetes.io/namespaces/argo/serviceaccounts/sealer';

const newPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const bytes = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);
const encode = (json: object): string => Buffer.from(JSON.stringify(json)).toString('base64url');
const p1363 = (key: KeyObject) => ({ key, dsaEncoding: 'ieee-p1363' as const });

/**
 * Fulcio for one Kubernetes issuer, and a timestamp authority. As documented, Fulcio wants a live token of that issuer
 * for the audience `sigstore`, and the token's subject signed with the key to certify.
 */
export async function mockFulcio() {
  const [cluster, dir] = [newPair(), tempDir()];
  const ctlog = await initializeCTLog(newPair());
  const ca = await initializeCA(newPair(), ctlog);
  const tsa = await initializeTSA(newPair());

  const fulcio = await serve(async (request, body, response) => {
    if (request.url !== '/api/v2/signingCert') return response.writeHead(404).end();
    const { credentials, publicKeyRequest: asked } = JSON.parse(`${body}`);
    const [header, payload = '', signature = ''] = `${credentials.oidcIdentityToken}`.split('.');
    const claims = JSON.parse(Buffer.from(payload, 'base64url').toString());
    const signed = Buffer.from(`${header}.${payload}`);
    if (!verify('sha256', signed, p1363(cluster.publicKey), Buffer.from(signature, 'base64url'))) {
      throw new Error('bad token signature');
    }
    if (!claims.aud.includes('sigstore') || claims.exp < Date.now() / 1000) throw new Error('bad audience or expiry');
    const key = createPublicKey(asked.publicKey.content);
    if (!verify('sha256', Buffer.from(claims.sub), key, Buffer.from(asked.proofOfPossession, 'base64'))) {
      throw new Error('bad proof of possession');
    }
    const { namespace, serviceaccount } = claims['kubernetes.io'];
    const leaf = await ca.issueCertificate({
      publicKey: new Uint8Array(key.export({ type: 'spki', format: 'der' })),
      subjectAltName: `https://kubernetes.io/namespaces/${namespace}/serviceaccounts/${serviceaccount.name}`,
      extensions: [
        { oid: '1.3.6.1.4.1.57264.1.1', value: claims.iss, legacy: true },
        { oid: '1.3.6.1.4.1.57264.1.8', value: claims.iss },
      ],
    });
    const certificates = [leaf, ca.rootCertificate].map((der) => new X509Certificate(bytes(der)).toString());
    return reply(201, { signedCertificateEmbeddedSct: { chain: { certificates } } })(request, body, response);
  });

  const authority = await serve(async (request, body, response) => {
    if (request.headers['content-type'] !== 'application/timestamp-query') throw new Error('not a timestamp query');
    const [algorithm, digest] = ASN1Obj.parseBuffer(Buffer.from(body)).subs[1]?.subs ?? [];
    const query = {
      artifactHash: Buffer.from(digest?.value ?? []),
      hashAlgorithmOID: `${algorithm?.subs[0]?.toOID()}`,
    };
    response.end(bytes(await tsa.timestamp({ ...query, nonce: 1, policyOID: '1.3.6.1.4.1.57264.2', certReq: true })));
  });

  /** Writes a projected service account token, and returns its file. */
  function tokenFile({ name = 'sealer', aud = 'sigstore' } = {}): string {
    const signed = `${encode({ alg: 'ES256' })}.${encode({
      iss: ISSUER,
      aud: [aud],
      exp: Math.floor(Date.now() / 1000) + 3600,
      sub: `system:serviceaccount:argo:${name}`,
      'kubernetes.io': { namespace: 'argo', serviceaccount: { name } },
    })}`;
    const signature = sign('sha256', Buffer.from(signed), p1363(cluster.privateKey)).toString('base64url');
    const file = join(dir, `${name}-${aud}`);
    writeFileSync(file, `${signed}.${signature}`);
    return file;
  }

  const validFor = { start: '2000-01-01T00:00:00Z' };
  const chain = (...certificates: ArrayBufferView[]) => ({
    uri: fulcio.url,
    certChain: { certificates: certificates.map((der) => ({ rawBytes: bytes(der).toString('base64') })) },
    validFor,
  });
  const root = {
    mediaType: 'application/vnd.dev.sigstore.trustedroot+json;version=0.1',
    certificateAuthorities: [chain(ca.rootCertificate)],
    timestampAuthorities: [chain(tsa.intCertificate, tsa.rootCertificate)],
    ctlogs: [
      {
        baseUrl: fulcio.url,
        hashAlgorithm: 'SHA2_256',
        publicKey: { rawBytes: ctlog.publicKey.toString('base64'), keyDetails: 'PKIX_ECDSA_P256_SHA_256', validFor },
        logId: { keyId: bytes(ctlog.logID).toString('base64') },
      },
    ],
  };
  const trustedRoot = join(dir, 'trusted_root.json');
  writeFileSync(trustedRoot, JSON.stringify(root));

  return {
    ...fulcio,
    tokenFile,
    root,
    tsaUrl: `${authority.url}/api/v1/timestamp`,
    env: { SIGNING_KEY_FILE: '', FULCIO_URL: fulcio.url, SIGSTORE_ID_TOKEN_FILE: tokenFile() },
    expected: { key: [], identity: IDENTITY, issuer: ISSUER, trustedRoot },
  };
}
