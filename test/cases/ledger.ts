/** The repository that the hub cases are about. */
export const REPOSITORY = 'acme/ledger';
export const SATELLITES = ['acme/docs', 'acme/site'];

export const SCRIPT = 'truthlock/scripts/ΔWCI_CLASS_DEPLOY.py';

/** Its files, on every branch. */
export const LEDGER_FILES: Readonly<Record<string, string>> = {
  'truthlock/out/ΔLEDGER/genesis.json': '{"scroll_name": "genesis", "status": "sealed"}\n',
  'truthlock/out/ΔLEDGER/archive/größe.json': '{"scroll_name": "größe"}\r\n',
  [SCRIPT]: `import json, os
with open(os.path.join(os.environ['OUTPUT_DIR'], os.environ['GLYPH'] + '_REPORT.json'), 'w') as report:
    json.dump({'commit': os.environ['GITHUB_SHA']}, report)
with open(os.environ['STEP_SUMMARY'], 'a') as summary:
    summary.write('deployed from Python')
`,
};

/** The example app's settings. Its own allowlist holds every glyph but ΔFORCE_WCI. */
export const HUB_SETTINGS: Readonly<Record<string, string>> = {
  GITHUB_REPOSITORY: REPOSITORY,
  MESH_TARGETS: SATELLITES.join(','),
  FANOUT_GLYPHS: 'ΔSCAN_LAUNCH,ΔPIN_IPFS,ΔFORCE_WCI',
};
