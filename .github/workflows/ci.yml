name: CI

on: [push, pull_request]

jobs:
  linux:
    runs-on: ubuntu-latest
    # The committed 6502 images are held to Debian's assembler.
    container: rust:bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup component add clippy rustfmt
      - run: make test
      - run: make lint
      - run: make dist

  # The end-to-end tests lean on Debian's tools, so elsewhere it is the unit tests and every example's bench.
  elsewhere:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo build --release --locked
      - run: cargo test --locked --lib -p x16port -p x16port-parts
      - run: cargo test --locked --doc -p user-port-api
      - run: cargo run --release --locked -p x16port -- -bench tests/benches/examples
