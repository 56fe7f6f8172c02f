# Any Debian whose python3 is 3.11 or later.
ARG BASE=debian:bookworm-slim
# "official" compiles QuickFIX from its source; "prebuilt" takes the fork in requirements.txt.
ARG QUICKFIX=official

FROM ${BASE} AS python
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libstdc++6 python3 \
    && rm -rf /var/lib/apt/lists/*

FROM python AS builder
ARG DEBIAN_FRONTEND=noninteractive
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-pip python3-venv
WORKDIR /src

# Copies nothing from the repository, so no change there makes it compile again.
FROM builder AS quickfix-official
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ python3-dev python3-setuptools python3-wheel
RUN echo "quickfix==1.16.0 --hash=sha256:825aceb72cfd69c30fbbf5b380b66f464abe1fe3188374f13d8c9987dd8eb4e9" > quickfix.txt \
    && CFLAGS="-O2 -g0 -DNDEBUG" CXXFLAGS="-O2 -g0 -DNDEBUG" python3 -m pip wheel \
        --require-hashes --no-binary quickfix --no-build-isolation -r quickfix.txt --wheel-dir /wheels

FROM builder AS quickfix-prebuilt
COPY requirements.txt .
RUN awk '/^[^ ]/ { fork = /^quickfix/ } fork' requirements.txt > quickfix.txt \
    && python3 -m pip download --require-hashes --only-binary :all: -r quickfix.txt --dest /wheels

# Buildah picks the stages to build without reading an ARG's default, so it is repeated here.
FROM quickfix-${QUICKFIX:-official} AS quickfix

FROM builder AS install
COPY requirements.txt .
RUN awk '/^[^ ]/ { fork = /^quickfix/ } !fork' requirements.txt > others.txt \
    && python3 -m venv /opt/atrex \
    && /opt/atrex/bin/pip install --require-hashes -r others.txt
COPY --from=quickfix /wheels /wheels
RUN /opt/atrex/bin/pip install --no-deps --no-index /wheels/*.whl
COPY . .
RUN /opt/atrex/bin/pip install --no-deps --no-index --no-build-isolation .

FROM python
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl tini \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 atrex \
    && useradd --uid 10001 --gid atrex --no-log-init --home-dir /data atrex \
    && install -d -m 700 -o atrex -g atrex /data
COPY --from=install /opt/atrex /opt/atrex
ENV PATH=/opt/atrex/bin:/usr/local/bin:/usr/bin:/bin ATREX_HOST=0.0.0.0 ATREX_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
EXPOSE 9878 8080 1883
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s \
    CMD curl -sS --fail-with-body --noproxy '*' "http://127.0.0.1:${ATREX_HTTP_PORT:-8080}/health"
# Process 1 ignores a signal that it has no handler for, as Python has none while it starts.
ENTRYPOINT ["tini", "--", "atrex"]
CMD ["serve"]
