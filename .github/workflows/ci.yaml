name: ci
on:
  push:
    branches: [main]
  pull_request:
  # These two run `.ci/run full`.
  schedule:
    - cron: '17 3 * * 1'
  workflow_dispatch:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    env:
      PLAN: ${{ (github.event_name == 'schedule' || github.event_name == 'workflow_dispatch') && 'full' || '' }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - uses: actions/setup-go@v5
        with: { go-version-file: testbed/servers/kubernetes/go.mod, cache: false }
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tierscale
          key: servers-${{ runner.os }}-${{ env.PLAN }}-${{ hashFiles('testbed/servers/**', 'testbed/services/**') }}
      - run: .ci/run $PLAN
