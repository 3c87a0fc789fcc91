#!/bin/sh
# Runs the Rust tests as another machine would, on an x86-64 Debian host:
#   oldest   with the oldest Rust that Debian offers
#   aarch64  for 64-bit ARM Linux, under qemu
#   windows  for 64-bit Windows, under Wine
# Usage: tools/cross.sh oldest|aarch64|windows [ARGUMENT OF CARGO TEST...]
# Toolchains and builds are kept in $CROSS_DIR. The system's Rust is left as it is.
set -eu

machine=${1:?Name a machine: oldest, aarch64 or windows}
shift
mkdir -p "${CROSS_DIR:=build/cross}"
store=$(cd "$CROSS_DIR" && pwd)
crates="--manifest-path src/rust/Cargo.toml --locked"
export CARGO_TARGET_DIR="$store/target/$machine" CARGO_PROFILE_TEST_DEBUG=0 CARGO_INCREMENTAL=0

versions_on_offer() {
  apt-cache madison rustc-web | awk '{ print $3 }' | sort -uV
}

# Unpacks Debian's Rust of version $1 with the packages that follow, and installs the libraries that
# they need. Later calls of cargo use it.
use_rust() {
  version=${1:?"apt offers no rustc-web: run apt-get update"}
  shift
  root=$store/rust-${version%%+*}
  if [ ! -f "$root/unpacked" ]; then
    mkdir -p "$root"
    for package in rustc-web cargo-web libstd-rust-web-dev "libstd-rust-web-${version%.*+*}" "$@"; do
      (cd "$root" && apt-get download -qq "$package=$version")
    done
    for file in "$root"/*.deb; do
      dpkg-deb --extract "$file" "$root"
      dpkg-deb --field "$file" Depends
    done | tr , '\n' | awk '$1 ~ /^lib/ && $1 !~ /rust|-dev$/ { print $1 }' >"$root/libraries"
    rm "$root"/*.deb
    touch "$root/unpacked"
  fi
  xargs tools/setup.sh only <"$root/libraries"
  export PATH="$root/usr/bin:$PATH" LD_LIBRARY_PATH="$root/usr/lib:$root/usr/lib/x86_64-linux-gnu"
  rustc --version
}

# Debian has no standard library for other targets, so it is built from its source.
use_rust_for() {
  tools/setup.sh "$machine"
  use_rust "$(versions_on_offer | tail -n 1)" rust-web-src
  target=$1
  export RUSTC_BOOTSTRAP=1
}

test_target() {
  cargo test $crates --workspace --exclude fusedpath --tests -Zbuild-std --target "$target" "$@"
}

# -Zbuild-std leaves out Rust's two start-up objects, and Wine 8 lacks a library that Rust loads.
complete_windows() {
  libdir=$(rustc --print target-libdir --target "$target")
  mkdir -p "$libdir"
  for object in rsbegin rsend; do
    rustc --target "$target" --emit obj -o "$libdir/$object.o" \
      "$root"/usr/src/rustc-*/library/rtstartup/$object.rs
  done
  x86_64-w64-mingw32-gcc -shared -o "$store/bcryptprimitives.dll" -x c - <<'C'
unsigned char SystemFunction036(void *buffer, unsigned long length);
int ProcessPrng(void *buffer, unsigned long long length) { return SystemFunction036(buffer, length); }
C
}

case $machine in
  oldest)
    use_rust "$(versions_on_offer | head -n 1)"
    cargo test $crates --workspace --exclude fusedpath "$@"
    cargo check $crates --package fusedpath
    ;;
  aarch64)
    use_rust_for aarch64-unknown-linux-gnu
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
    test_target "$@"
    ;;
  windows)
    use_rust_for x86_64-pc-windows-gnu
    complete_windows
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine WINEPREFIX="$store/wine" WINEPATH="$store"
    export WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=" # No offer to fetch .NET or a browser.
    test_target "$@"
    ;;
  *) echo "Unknown machine: $machine" >&2 && exit 2 ;;
esac
