TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))

.PHONY: run build package test test-shared-data lint schema build-tools test-tools

# Serves the demo library.
run: build
	$(TARGET)/release/stemma serve --demo

build: build-tools
	cargo build --release --locked

# Writes a Debian package and a tarball to target/package.
package: build
	scripts/package $(TARGET)/release/stemma $(TARGET)/package

test: test-tools
	cargo test --locked --workspace
	cd web && STEMMA=$(TARGET)/debug/stemma npm test

# The tests that read real records from ../shared/data. They fail if it is missing.
test-shared-data: test-tools
	cargo test --locked --workspace shared_data -- --ignored

lint: test-tools
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- --deny warnings
	cargo clippy --locked --workspace --test fuzz -- --deny warnings
	$(TARGET)/python/bin/ruff check tests/exchange/clients scripts/store-format
	$(TARGET)/python/bin/ruff format --check tests/exchange/clients scripts/store-format
	cd web && npm run lint && npm run typecheck

# Rewrites the snapshot after a change to the API.
schema: build-tools
	cargo run --quiet -- schema > $(TARGET)/schema.graphql
	mv $(TARGET)/schema.graphql graphql/schema.graphql

build-tools:
	@scripts/install-tools build
	@scripts/find-rocksdb

test-tools: build-tools
	@scripts/install-tools test
	@$(MAKE) --no-print-directory --silent web/node_modules/.package-lock.json

web/node_modules/.package-lock.json: web/package-lock.json
	cd web && npm ci --ignore-scripts
