export { loadManifests, readManifests } from './load.js';
export type { Position } from './locate.js';
export { type LoadedManifest, parseManifests } from './parse.js';
