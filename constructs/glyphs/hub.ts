import { Construct } from 'constructs';
import { beforeSynth, reportProblem, reportWarning } from '../core/hook.js';
import { compareText } from '../core/names.js';
import type { EventSource } from '../events/source.js';
import { glyphProblem } from '../policy/glyph-problem.js';
import type { HubConfig } from '../policy/hub-config.js';
import { glyphsIn, sortedSet } from '../policy/token.js';
import type { GlyphDefinition } from './glyph-definition.js';
import type { GlyphPolicy } from './glyph-policy.js';
import { type GlyphTemplate, glyphTemplates } from './glyph-templates.js';
import type { HubProps } from './hub-props.js';
import { HubSensors } from './hub-sensors.js';
import { HubSite } from './hub-site.js';
import type { Mesh } from './mesh.js';
import type { PolicyEntry } from './policy-program.js';
import { PolicyStore } from './policy-store.js';
import { type RunTemplate, runTemplate } from './run-template.js';

/** Turns glyphs in pushes, pull requests, dispatches and `curl` requests into runs, under each repository's policy. */
export class Hub extends Construct {
  readonly name: string;
  /** The template of every run. */
  readonly template: RunTemplate;
  /** Serves `/github` and `/glyph`. More events can be added to it. */
  readonly source: EventSource;

  private readonly site: HubSite;
  private readonly policyStore: PolicyStore;
  private readonly glyphs: readonly GlyphTemplate[];
  private readonly sensors: HubSensors;
  private readonly policies = new Map<string, GlyphPolicy>();
  private mesh: Mesh | undefined;

  constructor(scope: Construct, id: string, props: HubProps) {
    super(scope, id);
    // The parts have a scope of their own, so that any id is free for a policy.
    const parts = new Construct(this, 'Default');
    this.site = new HubSite(parts, props);
    this.name = this.site.name;
    this.policyStore = new PolicyStore(this.site);
    // Before the templates, which mount what this writes.
    beforeSynth(this, () => this.writePolicy(parts));

    const definitions = new Map<string, GlyphDefinition>();
    for (const { token, definition } of props.glyphs.toSorted((a, b) => compareText(a.token, b.token))) {
      if (definitions.has(token)) reportProblem(this, `two glyphs are named ${token}.`);
      definitions.set(token, definition);
    }
    this.glyphs = glyphTemplates(this.site, [...definitions.values()]);
    this.template = runTemplate(this.site, this.policyStore, this.glyphs, () => this.mesh);
    this.sensors = new HubSensors(this.site, this.template);
    this.source = this.sensors.source;
  }

  /** @internal */
  addPolicy(policy: GlyphPolicy): void {
    const repository = policy.repository.toLowerCase();
    const other = this.policies.get(repository);
    if (other) reportProblem(policy, `${policy.repository} already has the policy "${other.node.id}". Merge the two.`);
    this.policies.set(repository, policy);
  }

  /** @internal */
  addMesh(mesh: Mesh): { site: HubSite; policyStore: PolicyStore } {
    if (this.mesh) reportProblem(mesh, `the hub already has the Mesh "${this.mesh.node.id}". Merge the two.`);
    this.mesh = mesh;
    return { site: this.site, policyStore: this.policyStore };
  }

  private checkTokens(list: string, tokens: readonly string[] | undefined, among: readonly string[]): void {
    const problems = tokens?.flatMap((token) => glyphProblem(token, among) ?? []) ?? [];
    for (const problem of problems) reportProblem(this, `${list}: ${problem}`);
  }

  private config(): HubConfig {
    const { mesh, glyphs } = this;
    const { triggerTokens, strict = true, failOnDeny = false, repository } = this.site.props;
    const own = glyphs.map(({ token }) => token);
    const known = triggerTokens ? glyphsIn(...triggerTokens) : own;
    const fanout = mesh ? (mesh.glyphs ?? known) : [];
    // A token that is neither run nor forwarded would be allowed, and then do nothing.
    const usable = sortedSet([...own, ...(mesh?.targets.length || mesh?.permitted.length ? fanout : [])]);
    this.checkTokens('triggerTokens', triggerTokens, usable);
    this.checkTokens('the glyphs of the Mesh', mesh?.glyphs, sortedSet([...own, ...known]));
    return {
      version: 1,
      repository,
      strict,
      failOnDeny,
      known,
      runnable: own.filter((token) => known.includes(token)),
      untrusted: Object.fromEntries(
        glyphs.flatMap(({ token, untrusted }) => {
          const reason = untrusted();
          return reason === undefined ? [] : [[token, reason]];
        }),
      ),
      fanout: fanout.filter((token) => known.includes(token)),
      mesh: mesh?.targets.length ? mesh.via : 'none',
      eventType: mesh?.eventType ?? 'glyph',
      targets: mesh?.targets ?? [],
      permitted: mesh?.permitted ?? [],
    };
  }

  /** Policies and the Mesh come after the hub, and how many Sensors they need is known only once all are there. */
  private writePolicy(parts: Construct): void {
    const config = this.config();
    const valid = sortedSet([...config.known, ...this.glyphs.map(({ token }) => token)]);
    const entries = [...this.policies].map(([repository, policy]): PolicyEntry => {
      for (const problem of policy.allowlist.problems(valid)) reportProblem(policy, problem);
      return [repository, policy.allowlist.glyphs];
    });
    if (entries.length === 0) reportWarning(this, 'no repository has a GlyphPolicy, so nothing can run.');
    entries.sort(([a], [b]) => compareText(a, b));

    parts.node.tryRemoveChild('policy');
    const scope = new Construct(parts, 'policy');
    this.policyStore.write(scope, config, this.sensors.write(scope, config, entries, this.mesh?.triggers));
  }
}
