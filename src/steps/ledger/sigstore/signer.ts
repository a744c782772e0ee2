import { createHash, createPublicKey, type KeyObject, sign, verify, X509Certificate } from 'node:crypto';
import { InputError } from '../../../../constructs/text/input-error.js';
import { Service } from '../service.js';
import type { Settings } from '../settings.js';
import { fingerprint, loadPrivateKey } from './keys.js';

/** Who signs: a bare key, or a certificate for one. */
export type Credential = KeyObject | X509Certificate;

export interface Signature {
  readonly bytes: Buffer;
  readonly credential: Credential;
  /** An RFC 3161 timestamp over `bytes`. */
  readonly timestamp?: Buffer;
}

export interface Identity {
  readonly privateKey: KeyObject;
  readonly credential: Credential;
  /** Whether a certificate from an earlier run is for the same identity. */
  owns?(certificate: X509Certificate): boolean;
}

export const isCertificate = (credential: Credential): credential is X509Certificate =>
  credential instanceof X509Certificate;

export const keyOf = (credential: Credential): KeyObject =>
  isCertificate(credential) ? credential.publicKey : credential;

/** Whether a certificate is over, or will be before a log has had time to take an entry. */
export const isExpiring = (credential: Credential): boolean =>
  isCertificate(credential) && Date.parse(credential.validTo) < Date.now() + 120_000;

export const describeCredential = (credential: Credential): string =>
  isCertificate(credential)
    ? `${credential.subjectAltName?.replace(/^\w+:/, '')}`
    : `the key ${fingerprint(credential).toString('hex').slice(0, 16)}`;

export const NO_SIGNER =
  'no signer is configured: give --key FILE or SIGNING_KEY_FILE ("glyphwork keygen" makes a key), ' +
  'or FULCIO_URL and SIGSTORE_ID_TOKEN_FILE';

/** Signs with the configured key, or keyless. Fulcio is asked only once there is something to sign. */
export class Signer {
  private identity?: Identity;

  private constructor(
    private readonly settings: Settings,
    private readonly identify: () => Promise<Identity>,
  ) {}

  static from(settings: Settings): Signer | undefined {
    const { key, fulcioUrl, tokenFile } = settings.signing;
    if (key) {
      const privateKey = loadPrivateKey(key);
      return new Signer(settings, async () => ({ privateKey, credential: createPublicKey(privateKey) }));
    }
    if (!fulcioUrl && !tokenFile) return undefined;
    if (!fulcioUrl || !tokenFile) throw new InputError('Keyless signing needs FULCIO_URL and SIGSTORE_ID_TOKEN_FILE.');
    return new Signer(settings, async () => (await import('./fulcio.js')).certify(fulcioUrl, tokenFile, settings));
  }

  static required(settings: Settings): Signer {
    const signer = Signer.from(settings);
    if (!signer) throw new InputError(`${NO_SIGNER}.`);
    return signer;
  }

  async sign(data: Buffer): Promise<Signature> {
    const { privateKey, credential } = await this.current();
    const bytes = sign('sha256', data, privateKey);
    return { bytes, credential, timestamp: await this.timestamp(bytes) };
  }

  /** Our key, to check a signature that names its key only by a hint. */
  async publicKey(): Promise<KeyObject> {
    return keyOf((await this.current()).credential);
  }

  /** Whether we made this signature, perhaps in an earlier run. What a checkout holds is not taken on trust. */
  async made({ bytes, credential }: Signature, data: Buffer): Promise<boolean> {
    const ours = await this.current();
    const same = isCertificate(credential) ? ours.owns?.(credential) : credential.equals(keyOf(ours.credential));
    return same === true && verify('sha256', data, keyOf(credential), bytes);
  }

  private async current(): Promise<Identity> {
    if (!this.identity || isExpiring(this.identity.credential)) this.identity = await this.identify();
    return this.identity;
  }

  private async timestamp(signature: Buffer): Promise<Buffer | undefined> {
    const { tsaUrl } = this.settings.signing;
    if (!tsaUrl) return undefined;
    const authority = new Service('The timestamp authority', tsaUrl, this.settings.patience);
    const digest = createHash('sha256').update(signature).digest();
    // A DER TimeStampReq for SHA-256 is this fixed frame around the digest, and then "send your certificate".
    const body = Buffer.from(`30390201013031300d060960864801650304020105000420${digest.toString('hex')}0101ff`, 'hex');
    const reply = await authority.call('', { headers: { 'content-type': 'application/timestamp-query' }, body });
    if (!reply.body.includes(digest)) throw authority.error('the reply is no timestamp of our signature');
    return reply.body;
  }
}
