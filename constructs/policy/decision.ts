import type { GlyphRequest } from './request.js';

/** What a hub holds for all of its repositories. */
export interface PolicyRules {
  /** Tokens outside this list are unknown. */
  readonly known: readonly string[];
  /** The known tokens that run here. The others are only forwarded. */
  readonly runnable: readonly string[];
  readonly strict: boolean;
  readonly failOnDeny: boolean;
  /** What the Mesh forwards. Empty without a Mesh. */
  readonly fanout: readonly string[];
  /** How the Mesh reaches its own targets: by HTTP triggers, by the dispatch step, or it has none. */
  readonly mesh: 'triggers' | 'step' | 'none';
}

export interface Decision {
  readonly requested: readonly string[];
  readonly unknown: readonly string[];
  readonly allowed: readonly string[];
  readonly denied: readonly string[];
  /** A denial in hard strict mode: nothing runs or is forwarded, and the run fails. */
  readonly blocked: boolean;
  readonly forwarded: readonly string[];
  /** Who forwards them. */
  readonly forwardBy: 'triggers' | 'step' | 'none';
  /** Whether a Workflow starts. */
  readonly run: boolean;
}

/**
 * The policy. `allowlist` is that of the request's repository, or `undefined` if the repository has no policy.
 * `glyphs/jq/decide.jq` is the same in the Sensor.
 */
export function decide(
  rules: PolicyRules,
  allowlist: readonly string[] | undefined,
  request: Pick<GlyphRequest, 'requested' | 'trusted' | 'targets' | 'relayed'>,
): Decision {
  const { requested } = request;
  const permits = (token: string): boolean => allowlist !== undefined && (!rules.strict || allowlist.includes(token));
  const known = requested.filter((token) => rules.known.includes(token));
  const allowed = known.filter(permits);
  const denied = known.filter((token) => !permits(token));
  const blocked = rules.failOnDeny && allowlist !== undefined && denied.length > 0;

  const route = request.targets.length > 0 ? 'step' : rules.mesh;
  // What a hub forwarded goes no further, so hubs that target each other cannot loop.
  const mayForward = route !== 'none' && request.trusted && !request.relayed && !blocked;
  const forwarded = mayForward ? allowed.filter((token) => rules.fanout.includes(token)) : [];
  const forwardBy = forwarded.length > 0 ? route : 'none';
  return {
    requested,
    unknown: requested.filter((token) => !rules.known.includes(token)),
    allowed,
    denied,
    blocked,
    forwarded,
    forwardBy,
    run: blocked || forwardBy === 'step' || allowed.some((token) => rules.runnable.includes(token)),
  };
}
