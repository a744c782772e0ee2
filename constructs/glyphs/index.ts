export type { LedgerGlyphProps, PinGlyphProps, PinProps, Run135GlyphProps, SealGlyphProps } from './builtin/ledger.js';
export type { RepositoryCodeOptions, ScriptGlyphProps } from './builtin/script.js';
export { type CustomGlyphProps, Glyph } from './glyph.js';
export type { GlyphContext, GlyphOptions } from './glyph-definition.js';
export { GlyphPolicy, type GlyphPolicyProps } from './glyph-policy.js';
export { Hub } from './hub.js';
export type {
  GitHubAppCredentials,
  GitHubCredentials,
  HubGitHubProps,
  HubProps,
  RekorProps,
  SecretOrKey,
  SignerProps,
} from './hub-props.js';
export { Mesh, type MeshProps } from './mesh.js';
