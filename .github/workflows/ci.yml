name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  node:
    name: Node ${{ matrix.node }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - run: npm ci
      - run: npm test
      - run: npm run test:system -- package

  everything:
    name: Argo, the test cluster and the ledger's peers
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    env:
      GLYPHWORK_CACHE: /tmp/glyphwork-cache
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/setup-go@v5
        with:
          go-version-file: test/argo/go.mod
          cache: false
      # A cold build of the Go programs takes most of an hour.
      - uses: actions/cache@v4
        with:
          path: ${{ env.GLYPHWORK_CACHE }}/bin
          key: go-programs-${{ hashFiles('test/argo/**/go.sum', 'test/argo/**/*.go') }}
          restore-keys: go-programs-
      # As root, because it installs packages and makes network namespaces.
      - run: sudo --preserve-env=CI,GLYPHWORK_CACHE env "PATH=$PATH" bash .ci/run
