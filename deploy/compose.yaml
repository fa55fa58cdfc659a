# Headland on one machine: docker compose -f deploy/compose.yaml up --build
# Set HEADLAND_TOKEN, HEADLAND_LOGIN (NAME:PASSWORD) and POSTGRES_PASSWORD first.
# The services speak without TLS, on a network that only these containers share.
name: headland

x-container: &container
  image: headland:0.1.0
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  volumes: ["workspace:/workspace"]
  networks: [inner]

x-store: &store
  HEADLAND_STORE: /workspace/store
  HEADLAND_TOKEN: ${HEADLAND_TOKEN:?set a token of 16 characters or more}

x-service: &service
  <<: *container
  environment: *store
  stop_grace_period: 70s

x-worker: &worker
  <<: *container
  depends_on:
    register: {condition: service_completed_successfully}
  environment:
    <<: *store
    HEADLAND_NO_TLS: "1"
    HEADLAND_DATABASE: database:50051
    HEADLAND_BASELINE: baseline:50051
    HEADLAND_SUPPLY: supply:50051
    HEADLAND_MARKET: market:50051
    HEADLAND_MANURE: manure:50051
    HEADLAND_EMISSIONS: emissions:50051
    HEADLAND_SUPPLY_SHARDS: "2"
    PREFECT_API_URL: http://prefect:4200/api
    PREFECT_API_AUTH_STRING: ${HEADLAND_LOGIN:?set NAME:PASSWORD for the UI}

services:
  database:
    <<: *service
    command: headland serve database --address 0.0.0.0 --no-tls --input-root /workspace/inputs
  baseline:
    <<: *service
    command: headland serve baseline --address 0.0.0.0 --no-tls
  supply:
    <<: *service
    command: headland serve supply --address 0.0.0.0 --no-tls
    deploy: {replicas: 2}
  market:
    <<: *service
    command: headland serve market --address 0.0.0.0 --no-tls
  manure:
    <<: *service
    command: headland serve manure --address 0.0.0.0 --no-tls
  emissions:
    <<: *service
    command: headland serve emissions --address 0.0.0.0 --no-tls

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set a password of letters and digits}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [records]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]
      interval: 5s
      retries: 20

  prefect:
    <<: *container
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: prefect server start --host 0.0.0.0 --port 4200
    depends_on:
      postgres: {condition: service_healthy}
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${POSTGRES_PASSWORD}@postgres:5432/prefect
      PREFECT_SERVER_API_AUTH_STRING: ${HEADLAND_LOGIN}
      PREFECT_SERVER_UI_API_URL: /api
    ports: ["127.0.0.1:4200:4200"]
    volumes: []
    networks: [inner, records, outer]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen('http://127.0.0.1:4200/api/ready')
      interval: 5s
      retries: 40

  register:
    <<: *worker
    command: headland register
    restart: "no"
    depends_on:
      prefect: {condition: service_healthy}
  worker:
    <<: *worker
    command: prefect worker start --pool headland --work-queue default --limit 4
  sweeps:
    <<: *worker
    command: prefect worker start --pool headland --work-queue sweeps --limit 4

networks:
  inner: {internal: true}
  records: {internal: true}
  outer: {}

volumes:
  workspace: {}
  postgres: {}
