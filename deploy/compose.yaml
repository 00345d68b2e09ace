# Set PLACEGRAPH_DATA to the folder that holds graph.idx, or else PLACEGRAPH_INDEX to an s3:// address, with
# the AWS_ variables that it needs. A new build there is seen within seconds.
name: placegraph

services:
  placegraph:
    image: placegraph:0.1.0
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    init: true
    environment:
      PLACEGRAPH_TOKEN: ${PLACEGRAPH_TOKEN:?choose a token}
      PLACEGRAPH_REDIS: redis://redis:6379
      PLACEGRAPH_REPLICAS: "2"
      PLACEGRAPH_INDEX: ${PLACEGRAPH_INDEX:-/data/graph.idx}
      PLACEGRAPH_COPIES_DIR: /home/placegraph/copies
      # These are passed on if they are set.
      PLACEGRAPH_MORE_INDEXES:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      AWS_SESSION_TOKEN:
      AWS_REGION:
      AWS_ENDPOINT_URL:
      AWS_ALLOW_HTTP:
    volumes:
      - ${PLACEGRAPH_DATA:-no-data}:/data:ro
      - copies:/home/placegraph/copies
      - kernels:/home/placegraph/kernels
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:8080:8080
    shm_size: 512m
    stop_grace_period: 30s
    restart: unless-stopped
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8080/readyz')"]
      start_period: 3m

  redis:
    image: redis:7.4-alpine
    command: [redis-server, --save, "", --maxmemory, 1gb, --maxmemory-policy, allkeys-lru]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./alerts.yml:/etc/prometheus/alerts.yml:ro
    secrets: [token]
    ports:
      - 127.0.0.1:9090:9090
    restart: unless-stopped

secrets:
  token:
    environment: PLACEGRAPH_TOKEN

volumes:
  copies: {}
  kernels: {}
  no-data: {}
