# From the root of the repository: docker build -f docker/Dockerfile -t termgate .

FROM debian:bookworm-slim AS build
WORKDIR /src
COPY scripts/common.sh scripts/
RUN bash -c 'source scripts/common.sh && install_missing "${BUILD_PACKAGES[@]}" dpkg-dev file'
COPY . .
RUN cmake -S . -B build -G Ninja \
 && cmake --build build --target package \
 && mv build/termgate_*.deb /termgate.deb

# The demo's mainframe, for compose.yaml.
FROM debian:bookworm-slim AS zzsa
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends hercules \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /etc/zzsa
COPY scripts/demo.d/hercules.cnf scripts/demo.d/hercules.rc scripts/demo.d/ipl.rc ./
RUN sed -i 's/127.0.0.1:@hercules@/0.0.0.0:3270/' hercules.cnf && chmod 644 ./*
ENV HERCULES_RC=hercules.rc
USER 65534:65534
EXPOSE 3270
# It has nothing to save.
STOPSIGNAL SIGKILL
CMD ["hercules", "-d", "-f", "hercules.cnf"]

# The package brings the libraries that it needs. The user has a fixed number, which owns the
# volume from one image to the next.
FROM debian:bookworm-slim AS gateway
COPY --from=build /termgate.deb /tmp/
RUN groupadd --gid 10001 termgate \
 && useradd --uid 10001 --gid termgate --home-dir /var/lib/termgate --shell /usr/sbin/nologin termgate \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/termgate.deb \
    ncurses-term \
 && rm -rf /tmp/termgate.deb /var/lib/apt/lists/*
COPY docker/termgate.json /etc/termgate/
RUN chmod 644 /etc/termgate/termgate.json
USER 10001:10001
VOLUME /var/lib/termgate
EXPOSE 2222 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
    CMD ["termgate", "status", "-c", "/etc/termgate/termgate.json"]
ENTRYPOINT ["termgate"]
CMD ["serve", "-c", "/etc/termgate/termgate.json"]
