# What the example hub allows when `glyphwork dev` runs outside a project. ΔFORCE_WCI is left out, to have a denial.
allowed:
  - ΔSCAN_LAUNCH
  - ΔSEAL_ALL
  - ΔPIN_IPFS
  - Δ135_RUN
  - ΔWCI_CLASS_DEPLOY
