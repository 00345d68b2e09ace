# From the repository's root: docker build -f deploy/Dockerfile -t placegraph:0.1.0 .
FROM python:3.13-slim AS build
WORKDIR /source
COPY LICENSE README.md constraints.txt pyproject.toml ./
COPY services services
RUN python -m venv /opt/placegraph && /opt/placegraph/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
# The wheel of osmium, which reads OpenStreetMap's files, takes this library from the system.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/placegraph /opt/placegraph
# KubeRay before 1.4 starts Ray from a login shell, which sets its own PATH.
RUN useradd --uid 10001 --create-home placegraph \
    && ln -s /opt/placegraph/bin/ray /opt/placegraph/bin/placegraph /usr/local/bin/
USER 10001
WORKDIR /home/placegraph
# A Ray head asks cloud metadata addresses where it runs, unless this file exists.
RUN echo '{}' > ray_bootstrap_config.yaml && mkdir copies kernels
ENV PATH=/opt/placegraph/bin:$PATH \
    RAY_USAGE_STATS_ENABLED=0 \
    PLACEGRAPH_CACHE_DIR=/home/placegraph/kernels \
    PLACEGRAPH_HOST=0.0.0.0 \
    PLACEGRAPH_INDEX=/data/graph.idx
# On a processor of another kind, `serve` compiles again before it listens.
RUN placegraph compile
EXPOSE 50051 8080
CMD ["placegraph", "serve"]
