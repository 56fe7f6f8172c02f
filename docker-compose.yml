# `docker compose up`, then trade on 127.0.0.1:9878 and open http://127.0.0.1:8080.
# Settings go in config/compose.toml, and the ${VARIABLES} below in .env: see docs/docker.md.

x-confined: &confined
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-atrex: &atrex
  <<: *confined
  build:
    context: .
    args:
      BASE: ${BASE_IMAGE:-debian:bookworm-slim}
      QUICKFIX: ${QUICKFIX:-official}

x-health: &health
  interval: 3s
  timeout: 5s
  retries: 3
  start_period: 120s # a long journal or a large chain takes a while to read

x-away: &away
  <<: *atrex
  restart: unless-stopped
  volumes: ["./config:/config:ro,z"]
  environment:
    ATREX_CONFIG: /config/compose.toml
    # Their ports are never published, so only the other services reach them.
    ATREX_OPEN_LOGON: "true"
    ATREX_OPEN_CONTROL: "true"

services:
  exchange:
    <<: *atrex
    command: [serve]
    restart: unless-stopped
    stop_grace_period: 60s # to log the firms out and write a snapshot
    depends_on:
      mosquitto: {condition: service_healthy}
      away1: {condition: service_healthy}
      away2: {condition: service_healthy}
      away3: {condition: service_healthy}
    # The same numbers inside and out, so that the banner and GET /endpoints hold on the host.
    ports:
      - ${PUBLISH_ON:-127.0.0.1}:${ATREX_FIX_PORT:-9878}:${ATREX_FIX_PORT:-9878}
      - ${PUBLISH_ON:-127.0.0.1}:${ATREX_HTTP_PORT:-8080}:${ATREX_HTTP_PORT:-8080}
    volumes: ["./config:/config:ro,z", "data:/data"]
    environment:
      ATREX_CONFIG: /config/compose.toml
      # On loopback anyone gets in. Elsewhere it takes a configured firm, and the token.
      ATREX_PUBLISHED_ON: ${PUBLISH_ON:-127.0.0.1}
      ATREX_CONTROL_TOKEN: ${ATREX_CONTROL_TOKEN:-}
      ATREX_FIX_PORT: ${ATREX_FIX_PORT:-9878}
      ATREX_HTTP_PORT: ${ATREX_HTTP_PORT:-8080}
      ATREX_MQTT_URL: ${BROKER_URL:-mqtt://mosquitto:1883}
      ATREX_PUBLISHED_BROKERS: '{"mqtt://mosquitto:1883": ${ATREX_MQTT_PORT:-1883}}'
      ATREX_AWAY: >-
        [{"name": "AWAY1", "host": "away1", "port": 9881, "control_url": "http://away1:8081"},
        {"name": "AWAY2", "host": "away2", "port": 9882, "control_url": "http://away2:8082"},
        {"name": "AWAY3", "host": "away3", "port": 9883, "control_url": "http://away3:8083"}]
    healthcheck:
      <<: *health
      test: curl -sS --fail-with-body --noproxy '*' http://127.0.0.1:${ATREX_HTTP_PORT:-8080}/health

  away1:
    <<: *away
    command: away AWAY1 --port 9881 --control-port 8081
    healthcheck:
      <<: *health
      test: curl -fsS --noproxy '*' http://127.0.0.1:8081/health

  away2:
    <<: *away
    command: away AWAY2 --port 9882 --control-port 8082
    healthcheck:
      <<: *health
      test: curl -fsS --noproxy '*' http://127.0.0.1:8082/health

  away3:
    <<: *away
    command: away AWAY3 --port 9883 --control-port 8083
    healthcheck:
      <<: *health
      test: curl -fsS --noproxy '*' http://127.0.0.1:8083/health

  mosquitto:
    <<: *confined
    image: eclipse-mosquitto:2.0
    user: "1883:1883"
    command: mosquitto -c mosquitto.conf
    working_dir: /config
    restart: unless-stopped
    # The host gets the listener on which no one may publish.
    ports: ["${PUBLISH_ON:-127.0.0.1}:${ATREX_MQTT_PORT:-1883}:1884"]
    volumes: ["./config:/config:ro,z"]
    healthcheck:
      <<: *health
      test: mosquitto_sub -h 127.0.0.1 -p 1883 -t health -E -W 3

  # `docker compose run --rm certify`. It resets the market, and writes to reports/.
  certify:
    <<: *atrex
    profiles: [certify]
    # Not a command, so that arguments given to `run` are added to these.
    entrypoint: >-
      tini -- atrex certify --url http://exchange:${ATREX_HTTP_PORT:-8080}
      --junit /reports/certification.xml --html /reports/certification.html
    depends_on:
      exchange: {condition: service_healthy}
      reports: {condition: service_completed_successfully}
    # The data folder holds the token, when the exchange has made its own.
    volumes: ["./config:/config:ro,z", "data:/data:ro", "./reports:/reports:z"]
    environment:
      ATREX_CONFIG: /config/compose.toml
      ATREX_CONTROL_TOKEN: ${ATREX_CONTROL_TOKEN:-}
    healthcheck: {disable: true}

  # Docker makes a missing reports/ as root. This gives it to whoever owns the checkout, and lets
  # the image's user write there too.
  reports:
    <<: *atrex
    profiles: [certify]
    user: "0:0"
    cap_add: [CHOWN, FOWNER]
    network_mode: none
    working_dir: / # with so few capabilities, even root may not enter /data
    entrypoint: [sh, -c, 'chown "$$(stat -c %u /config):10001" /reports && chmod g+rwx /reports']
    volumes: ["./config:/config:ro,z", "./reports:/reports:z"]
    healthcheck: {disable: true}

volumes:
  data:
