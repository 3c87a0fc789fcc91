# Everything is installed under build/, so that nothing here touches your own R library.
export R_LIBS := $(CURDIR)/build/library
export FUSEDPATH_TARGET_DIR := $(CURDIR)/src/rust/target
CARGO_FLAGS := --manifest-path src/rust/Cargo.toml --locked

.PHONY: demo test test-long lint dist check memcheck bench reproduce document install

demo: setup-demo install
	Rscript tools/demo.R build/gasoline.png

test: setup-test install
	cargo test $(CARGO_FLAGS) --workspace --exclude fusedpath
	NOT_CRAN=true Rscript -e 'testthat::test_local(load_package = "installed", reporter = "check")'

test-long: setup-test install
	FUSEDPATH_CASES=200000 cargo test $(CARGO_FLAGS) --workspace --exclude fusedpath
	FUSEDPATH_CASES=20000 Rscript -e 'testthat::test_local(filter = "damage", load_package = "installed")'

lint: setup-test install build/lint/bin/mypy
	cargo fmt --manifest-path src/rust/Cargo.toml --all --check
	cargo clippy $(CARGO_FLAGS) --workspace --all-targets -- -D warnings
	Rscript tools/lint.R
	build/lint/bin/ruff check --no-cache bench tools
	build/lint/bin/ruff format --no-cache --check bench
	build/lint/bin/mypy --cache-dir build/mypy --strict --ignore-missing-imports bench
	build/lint/bin/mypy --cache-dir build/mypy --ignore-missing-imports tools

build/lint/bin/mypy: | setup-test
	python3 -m venv build/lint
	build/lint/bin/pip install --quiet ruff==0.14.0 mypy==1.18.2 numpy==2.2.6

dist: setup-test
	tools/dist.sh

check: dist
	tools/check.sh

memcheck: setup-bench install
	R -d "valgrind --quiet --error-exitcode=1" --vanilla --no-echo -f tools/memcheck.R

bench: setup-bench install
	Rscript bench/speed.R

reproduce: setup-bench install
	Rscript inst/scripts/reproduce.R $(FLAGS) build/paper-runs.csv

document: setup-test
	Rscript tools/document.R
	Rscript tools/credits.R

install: setup-demo
	mkdir -p "$(R_LIBS)"
	R CMD INSTALL --library="$(R_LIBS)" .

setup-%:
	@tools/setup.sh $*

.NOTPARALLEL:
