# export REDIS_PASSWORD=$(openssl rand -hex 24) EVENREACH_API_KEYS=$(openssl rand -hex 24)
# docker compose -f deploy/compose.yaml up --build --scale worker=4
name: evenreach

x-evenreach: &evenreach
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    redis:
      condition: service_healthy

x-store: &store
  EVENREACH_REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD}@redis:6379/0

services:
  api:
    <<: *evenreach
    command: [api]
    environment:
      <<: *store
      EVENREACH_API_KEYS: ${EVENREACH_API_KEYS:?Set EVENREACH_API_KEYS}
    # Keys travel in the clear: put a proxy with TLS between this port and other machines.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz", timeout=4)
      interval: 10s
      timeout: 5s
      start_period: 20s

  worker:
    <<: *evenreach
    command: [worker]
    environment:
      <<: *store
      # Each copy sees all of the host's cores, so it has to be told its share.
      EVENREACH_WORKERS: "1"
      EVENREACH_SOLVER_THREADS: "1"
      EVENREACH_HEALTH_FILE: /tmp/worker-alive
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, sh, -c, "find /tmp/worker-alive -mmin -1 | grep -q ."]
      interval: 10s
      start_period: 180s

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?Set REDIS_PASSWORD}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      # New jobs are refused from nine tenths of this. Rewriting its file can take as much again.
      - --maxmemory
      - 2gb
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD}
    volumes: ["jobs:/data"]
    healthcheck:
      test: [CMD, sh, -c, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      start_period: 60s

volumes:
  jobs:
