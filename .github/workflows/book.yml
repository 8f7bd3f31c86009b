name: Book

on:
  push:
    branches-ignore: [gh-pages]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

# A newer run takes over, so an older site never replaces a newer one.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          # The last is the default. The other is for the newest libraries.
          python-version: |
            3.15
            3.11
      - run: bash .ci/run --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
        env:
          CHROMIUM: /usr/bin/google-chrome # comes with the runner
      - run: cp _build/latex/reliability-by-design.pdf _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: _build/html
          include-hidden-files: true # .nojekyll
          retention-days: 7

  # A job of its own, so that nothing from PyPI runs with the right to push.
  publish:
    needs: check
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          name: site
          path: _build/html
      # Colab opens its notebooks from this branch. A push by a workflow starts no Pages build.
      - run: |
          git config user.name "$GITHUB_ACTOR"
          git config user.email "$GITHUB_ACTOR@users.noreply.github.com"
          bash .ci/publish
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/deploy-pages@v5
        id: pages
