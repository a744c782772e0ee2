export const HUB_STEPS = {
  gate: async () => (await import('./gate.js')).gate,
  checkout: async () => (await import('./checkout.js')).checkout,
  dispatch: async () => (await import('./dispatch.js')).dispatch,
  summary: async () => (await import('./summary.js')).summary,
};
