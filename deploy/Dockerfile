# From the repository's root: docker build -f deploy/Dockerfile -t headland:0.1.0 .
# BASE is any Debian-like image with Python 3.11 or newer and its venv module.
ARG BASE=python:3.12-slim-bookworm
FROM ${BASE}

COPY . /opt/headland-source
WORKDIR /opt/headland-source
RUN python3 -m venv /tmp/installer \
    && /tmp/installer/bin/pip install --quiet --no-cache-dir uv==0.13.15 \
    && python3 -m venv --without-pip /opt/headland \
    && /tmp/installer/bin/uv pip install --quiet --no-cache --compile-bytecode \
        --python /opt/headland --constraint constraints.txt ".[kubernetes]" \
    && rm -rf /tmp/installer \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /tmp headland \
    && install -d -o headland -g headland /workspace /workspace/inputs /workspace/models /workspace/runs

# Only /tmp and /workspace are written to, so the root can be read-only.
ENV PATH=/opt/headland/bin:$PATH \
    HOME=/tmp \
    HEADLAND_HOSTED=1 \
    HEADLAND_WORKSPACE=/workspace \
    HEADLAND_CACHE=/workspace/cache \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    PYTHONSAFEPATH=1 \
    PYTHONUNBUFFERED=1 \
    DO_NOT_TRACK=1 \
    PREFECT_HOME=/tmp/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/tmp/prefect-ui \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT=false

USER 10001:10001
WORKDIR /workspace
CMD ["headland", "--help"]
