# docker compose up --build --detach --wait --scale worker=4
#
# The scheduler runs any code that it is sent, so its ports are published on 127.0.0.1 only.
name: sidesway

services:
  scheduler:
    build: .
    command:
      - sidesway
      - cluster
      - --workers=0
      - --host=0.0.0.0
      - --port=8786
      - --dashboard-address=0.0.0.0:8787
    ports:
      - 127.0.0.1:8786:8786
      - 127.0.0.1:8787:8787
    volumes:
      - stores:/stores
      # In the short form, a folder's bare name would be taken for a volume's.
      - type: bind
        source: ${STUDIES:-./examples}
        target: /studies
        read_only: true
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:8787/health", timeout=5)
      interval: 10s
      timeout: 10s
      start_period: 60s
    user: sidesway
    init: true
    restart: unless-stopped

  # One core each. Workers need no files and no volume.
  worker:
    build: .
    command:
      - sidesway
      - cluster
      - --join=tcp://scheduler:8786
      - --workers=1
      - --dashboard-address=127.0.0.1:8790
    depends_on:
      scheduler:
        condition: service_healthy
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:8790/health", timeout=5)
      interval: 10s
      timeout: 10s
      start_period: 60s
    deploy:
      replicas: 2
    user: sidesway
    init: true
    restart: unless-stopped

volumes:
  stores:
