export * from './checks/index.js';
export * from './core/index.js';
export * from './delivery/index.js';
export * from './events/index.js';
export * from './glyphs/index.js';
export * from './policy/index.js';
export * from './text/index.js';
export * from './workflows/index.js';
