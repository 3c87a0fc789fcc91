#!/bin/sh
# Builds build/fusedpath_VERSION.tar.gz, which holds its Rust crates and installs with no network.
set -eu

stage=build/dist/fusedpath
rm -rf build/dist build/fusedpath_*.tar.gz
mkdir -p "$stage"
tar cf - --exclude=./build --exclude=./.git --exclude=target --exclude='*.o' --exclude='*.so' . |
  tar xf - -C "$stage"
cd "$stage/src"

# The Rust tests stay behind, and with them the crates that only they need.
for crate in rust/cgh rust/solver; do
  rm -rf $crate/tests $crate/examples
  sed '/^\[dev-dependencies\]/,$d' $crate/Cargo.toml >Cargo.toml
  mv Cargo.toml $crate/Cargo.toml
done
mkdir .cargo
cargo vendor --manifest-path rust/Cargo.toml vendor 2>/dev/null >.cargo/config.toml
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
