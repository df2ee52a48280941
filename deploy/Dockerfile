# The `rti` executable and the engine plant. From the project's root:
#   docker build -f deploy/Dockerfile -t tutti .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin rti

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /source/target/release/rti /usr/local/bin/
COPY examples/engine-plant /examples/engine-plant
RUN install --directory --owner 10001 --group 10001 /data
USER 10001:10001
WORKDIR /data
# Loopback is of no use in a container. So `rti serve` starts only with credentials and TLS, or with --insecure.
ENV TUTTI_GRPC=0.0.0.0:15160 TUTTI_FEDPRO=0.0.0.0:15165
EXPOSE 15160 15165
ENTRYPOINT ["rti"]
CMD ["serve", "--data", "/data"]
