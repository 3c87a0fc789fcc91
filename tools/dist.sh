#!/bin/sh
# Builds build/fusedpath_VERSION.tar.gz, which holds its Rust crates and installs with no network.
# Run it after `make install`, whose Rust library serves to build the vignettes.
set -eu

export FUSEDPATH_PREBUILT="$PWD/src/rust/target"
stage=build/dist/fusedpath
rm -rf build/dist build/fusedpath_*.tar.gz
mkdir -p "$stage"
tar cf - --exclude=./build --exclude=./.git --exclude=target --exclude='*.o' --exclude='*.so' . |
  tar xf - -C "$stage"
cd "$stage/src"

# The Rust tests stay behind, and with them the crates that only they need.
for manifest in rust/*/Cargo.toml; do
  rm -rf "${manifest%/*}/tests" "${manifest%/*}/examples"
  awk '/^\[/ { dropped = /^\[(dev-dependencies|\[test|\[example)/ } !dropped' "$manifest" >Cargo.toml
  mv Cargo.toml "$manifest"
done
mkdir .cargo
cargo vendor --manifest-path rust/Cargo.toml vendor >.cargo/config.toml 2>../../vendor.log ||
  { cat ../../vendor.log >&2 && exit 1; }
(cd .. && Rscript tools/credits.R)

for crate in vendor/*/; do
  rm -rf "$crate/tests" "$crate/benches" "$crate/examples" "$crate/.github"
  # Cargo would check each file against this list, which now names some that are gone.
  package=$(sed 's/.*"package":"\([0-9a-f]*\)".*/\1/' "$crate/.cargo-checksum.json")
  printf '{"files":{},"package":"%s"}' "$package" >"$crate/.cargo-checksum.json"
done
tar cf - .cargo vendor | xz -6 >rust/vendor.tar.xz
rm -rf .cargo vendor

cd ../../..
R CMD build dist/fusedpath
rm -rf dist
size=$(cat fusedpath_*.tar.gz | wc -c)
echo "The tarball has $size bytes."
[ "$size" -lt 10000000 ] || { echo "That is over CRAN's limit of 10 MB." >&2 && exit 1; }
