PYTHON ?= python3
BIN := .venv/bin

.PHONY: test soak lint bench install

test: install
	cargo test --locked
	$(BIN)/pytest

BOOKS ?= 0..1000000
soak:
	VENUS_BOOKS=$(BOOKS) cargo test --locked --profile soak --package venus --lib no_bound_exceeds -- --nocapture

lint: install
	$(BIN)/pip install --quiet --group lint
	cargo fmt --check --all
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --workspace --all-targets -- --deny warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target -- --deny warnings
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml venus._core

bench: install
	$(BIN)/pip install --quiet --group bench
	$(BIN)/python -m benchmarks $(SUITES) $(if $(SETS),--sets "$(SETS)") \
		$(if $(BASELINE),--baseline "$(BASELINE)")

install: $(BIN)/pip
	$(BIN)/pip install --quiet --group test ".[plotly,dask]"

$(BIN)/pip:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet "pip>=25.1"
