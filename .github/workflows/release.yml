# While changesets are waiting, keeps a pull request open that turns them into versions and changelogs.
# Once none is, publishes the versions that the registry lacks. See "Releasing" in docs/development.md.
name: Release

on:
  workflow_run:
    workflows: [CI]
    types: [completed]
    branches: [main]

concurrency: release

permissions:
  contents: write
  pull-requests: write

jobs:
  release:
    # Only for a push whose CI passed, and only while it is still the newest commit.
    if: >-
      github.event.workflow_run.conclusion == 'success' &&
      github.event.workflow_run.event == 'push' &&
      github.event.workflow_run.head_sha == github.sha
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: changesets/action@v1
        with:
          version: npm run changeset -- version
          publish: ${{ vars.PUBLISH == 'true' && 'npm run changeset -- publish' || '' }}
          commit: Set the versions of the next release
          title: Set the versions of the next release
        env:
          GITHUB_TOKEN: ${{ secrets.GITHUB_TOKEN }}
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
