# This workflow has not been run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    # As root on Debian, the tests install the brokers that they need.
    container: node:20-bookworm
    timeout-minutes: 40
    env:
      BROKERS: local
      BROKERS_CACHE: /tmp/trace-carrier-cache
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: test/brokers/pstest/go.mod
          cache: false
      - name: Install what the other languages' tracers need
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends default-jdk-headless maven python3-pip python3-venv
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Keep the downloaded brokers and the compiled Kafka clients
        uses: actions/cache@v4
        with:
          path: /tmp/trace-carrier-cache
          key: brokers-${{ hashFiles('test/brokers/*.ts', 'test/kafka-clients/package-lock.json', 'test/kafka-clients/compile.sh') }}
          restore-keys: brokers-
      - run: .ci/run

  docker:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      BROKERS: docker
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Test RabbitMQ, Kafka and SQS in the containers of docker-compose.yml
        run: npm run test:main-brokers
