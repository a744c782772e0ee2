export { Allowlist } from './allowlist.js';
export { decide, type Decision, type PolicyRules } from './decision.js';
export { type CollectOptions, collectRequest, type GlyphRequest } from './request.js';
export { type HubSettings, hubSettingsFromEnv } from './settings.js';
export { glyphsIn, parseGlyph } from './token.js';
