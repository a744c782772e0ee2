# The glyphs that this repository may run. In strict mode, the hub denies all others.
allowed:
  - ΔSCAN_LAUNCH
  - ΔSEAL_ALL
  - ΔPIN_IPFS
  - Δ135_RUN
  - ΔWCI_CLASS_DEPLOY
  # - ΔFORCE_WCI
