import type { KeyObject } from 'node:crypto';
import type { Bundle, TransparencyLogEntry as LogEntry } from '@sigstore/bundle';
import type { RFC3161Timestamp } from '@sigstore/core';
import { TransparencyLogEntry, TrustedRoot } from '@sigstore/protobuf-specs';
import { toSignedEntity, toTrustMaterial, type TrustMaterial, Verifier } from '@sigstore/verify';
import { readText } from '../../../../constructs/text/decode.js';
import { InputError, messageOf } from '../../../../constructs/text/input-error.js';
import { loadPublicKey, publicLogKey } from '../sigstore/keys.js';
import { describeCredential } from '../sigstore/signer.js';

export interface TrustOptions {
  /** Files of the public keys that may have signed. */
  readonly key?: readonly string[];
  readonly identity?: string;
  readonly issuer?: string;
  readonly trustedRoot?: string;
  readonly rekorKey?: readonly string[];
}

export interface Signed {
  readonly by: string;
  /** False if it is a certificate's, and nothing shows that it was made while that was valid. */
  readonly dated: boolean;
}

function readRoot(file: string): TrustMaterial {
  const text = readText(file);
  try {
    const root = toTrustMaterial(TrustedRoot.fromJSON(JSON.parse(text)));
    if (root.tlogs.length + root.certificateAuthorities.length > 0) return root;
  } catch (error) {
    throw new InputError(`${file}: not a Sigstore trusted root (${messageOf(error)}).`);
  }
  throw new InputError(`${file}: not a Sigstore trusted root: it lists no log and no certificate authority.`);
}

/** The library takes a time that was verified elsewhere only in the shape of a log entry. */
const asTimestamp = (time: Date) => ({
  $case: 'transparency-log' as const,
  tlogEntry: TransparencyLogEntry.fromJSON({
    integratedTime: `${Math.floor(time.getTime() / 1000)}`,
    logId: {},
    kindVersion: {},
    inclusionPromise: {},
  }) as LogEntry,
});

/** The library reads a fraction of a second only if it has three digits. RFC 3161 allows any number. */
function acceptAnyFraction(timestamp: RFC3161Timestamp): void {
  const text = `${timestamp.tstInfo.root.subs[4]?.value}`;
  const value = new Date(text.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)([\d.]+Z)$/, '$1-$2-$3T$4:$5:$6'));
  Object.defineProperty(timestamp, 'signingTime', { value });
}

/** Whom the person who verifies believes. Nothing in it comes from the folder that is being verified. */
export class Trust {
  readonly logKeys: KeyObject[];
  /** Whether logs were named, so that a proof from any other is wrong. */
  readonly namesLogs: boolean;
  readonly namesSigner: boolean;
  private readonly keys: KeyObject[];
  private readonly root: TrustMaterial | undefined;

  constructor(private readonly options: TrustOptions) {
    const { key = [], rekorKey = [], identity, issuer, trustedRoot } = options;
    if ((identity || issuer) && !(identity && issuer && trustedRoot)) {
      throw new InputError(
        'Keyless verification needs --identity, --issuer and --trusted-root: any cluster can claim the same identity.',
      );
    }
    this.keys = key.map((file) => loadPublicKey({ name: '--key', file }));
    this.root = trustedRoot ? readRoot(trustedRoot) : undefined;
    const named = [
      ...rekorKey.map((file) => loadPublicKey({ name: '--rekor-key', file })),
      ...(this.root?.tlogs.map(({ publicKey }) => publicKey) ?? []),
    ];
    this.namesLogs = named.length > 0;
    this.logKeys = this.namesLogs ? named : [publicLogKey()];
    this.namesSigner = key.length > 0 || Boolean(identity);
  }

  /** Throws if the trusted root says that the log's key was not in use at that time. */
  checkLogTime(key: KeyObject, time: Date): void {
    const periods = this.root?.tlogs.filter(({ publicKey }) => publicKey.equals(key)) ?? [];
    if (periods.length > 0 && !periods.some(({ validFor }) => validFor.start <= time && time <= validFor.end)) {
      throw new Error(`the log's key was not valid at ${time.toISOString()}`);
    }
  }

  /** Throws unless the expected signer made the bundle's signature. `loggedAt` is a time at which it existed. */
  checkSigner(bundle: Bundle, data: Buffer | undefined, loggedAt?: Date): Signed {
    const entity = { ...toSignedEntity(bundle, data), tlogEntries: [] };
    if (entity.key.$case === 'public-key') {
      const key = this.keys.find((one) => entity.signature.verifySignature(one));
      if (key) return { by: describeCredential(key), dated: true };
      throw new Error(
        this.keys.length > 0
          ? 'the signature does not match the expected key'
          : 'it is signed with a key, not by an identity: give --key',
      );
    }

    const { identity, issuer } = this.options;
    if (!identity || !this.root) throw new Error('it is signed keyless: give --identity, --issuer and --trusted-root');
    const { notBefore, notAfter } = entity.key.certificate;
    const stamps = entity.timestamps.filter(
      ({ $case }) => $case === 'timestamp-authority' && this.root?.timestampAuthorities.length,
    );
    for (const stamp of stamps) if (stamp.$case === 'timestamp-authority') acceptAnyFraction(stamp.timestamp);
    const logged = loggedAt && notBefore <= loggedAt && loggedAt <= notAfter ? loggedAt : undefined;
    const thresholds = { tlogThreshold: 0, ctlogThreshold: Math.min(1, this.root.ctlogs.length) };
    const signer = new Verifier(this.root, thresholds).verify({
      ...entity,
      timestamps: stamps.length > 0 ? stamps : [asTimestamp(logged ?? notBefore)],
    }).identity;
    // Compared here, because the library's policy takes the identity for an unanchored pattern.
    const by = `${signer?.subjectAlternativeName} (issuer ${signer?.extensions?.issuer})`;
    if (signer?.subjectAlternativeName !== identity || signer.extensions?.issuer !== issuer) {
      throw new Error(`it is signed by ${by}, not by the expected identity and issuer`);
    }
    return { by, dated: stamps.length > 0 || logged !== undefined };
  }
}
