# From the repository's root: docker build -f docker/Dockerfile -t tokenmenu .

# Any glibc image with Rust 1.95 or later, a C compiler and CA certificates.
ARG BUILD_IMAGE=docker.io/library/rust:1.95-bookworm
# The binary is static, so it needs nothing of this image.
ARG RUNTIME_IMAGE=scratch

# hadolint ignore=DL3006
FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY Cargo.toml Cargo.lock LICENSE-APACHE LICENSE-MIT ./
COPY crates crates
# Naming the target keeps crt-static away from procedural macros, which cannot be static.
RUN target="$(rustc --print host-tuple)" \
    && RUSTFLAGS="-C target-feature=+crt-static -C strip=symbols" \
       cargo build --release --locked --package tokenmenu --target "$target" \
    && install -D "target/$target/release/tokenmenu" /out/usr/local/bin/tokenmenu \
    && install -D -m 644 -t /out/etc/ssl/certs /etc/ssl/certs/ca-certificates.crt \
    && install -D -m 644 -t /out/usr/share/doc/tokenmenu LICENSE-APACHE LICENSE-MIT \
    && mkdir -p /volume/data

# hadolint ignore=DL3006
FROM ${RUNTIME_IMAGE}
LABEL org.opencontainers.image.title="tokenmenu" \
      org.opencontainers.image.description="A pricing advisor for teams that sell LLM access" \
      org.opencontainers.image.licenses="MIT OR Apache-2.0"
COPY --from=build /out /
COPY --from=build --chown=65532:65532 /volume /
# The rule takes any database URL for a secret.
# hadolint ignore=DL3064
ENV PATH=/usr/local/bin:/usr/bin:/bin \
    TMPDIR=/data \
    TOKENMENU_LISTEN=0.0.0.0:8080 \
    TOKENMENU_DATABASE=sqlite:/data/tokenmenu.db
USER 65532:65532
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["tokenmenu", "health"]
ENTRYPOINT ["tokenmenu"]
CMD ["serve"]
