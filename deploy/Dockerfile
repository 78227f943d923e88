# From the repository's root: docker build -f deploy/Dockerfile -t evenreach:0.1.0 .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml uv.lock README.md LICENSE ./
COPY common common
COPY api api
COPY worker worker
COPY cli cli
# The versions are those of uv.lock, which the tests ran on.
ENV UV_PROJECT_ENVIRONMENT=/opt/evenreach
RUN pip install --no-cache-dir uv==0.13.15 \
    && uv sync --locked --no-dev --no-editable --extra gis --compile-bytecode --no-cache

FROM python:3.11-slim
# A killed solver's forks are orphans, which the container's first process has to collect.
# osmium's wheel leaves libexpat to the system.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home evenreach \
    && install --directory --owner evenreach /data
COPY --from=build /opt/evenreach /opt/evenreach
ENV PATH=/opt/evenreach/bin:$PATH \
    NUMBA_CACHE_DIR=/home/evenreach/numba \
    EVENREACH_HOST=0.0.0.0 \
    EVENREACH_DATA_DIR=/data
USER 10001
WORKDIR /home/evenreach
# Compiled now, the solver is warm seconds after a start on the same kind of processor.
RUN ["python", "-m", "evenreach_worker.precompile"]
EXPOSE 8000
ENTRYPOINT ["tini", "--", "evenreach"]
CMD ["serve"]
