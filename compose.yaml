# The whole bot on one host. It needs the fcm-bot.toml and .env that "fcm-bot init" writes, beside this file.
name: fcm-bot

x-service: &service
  configs:
    - source: fcm-bot
      target: /etc/fcm-bot/fcm-bot.toml
  init: true
  restart: unless-stopped
  cap_drop: [ALL]

services:
  edge:
    <<: *service
    build: { context: ., dockerfile: runner/Dockerfile, target: edge }
    # Compose reads these from .env. The runner's credentials stay out of this container.
    environment:
      - FCM_BOT_API_TOKEN
      - FCM_BOT_RUNNER_TOKEN
      - GITHUB_WEBHOOK_SECRET
      - SLACK_SIGNING_SECRET
      - MATTERMOST_COMMAND_TOKEN
    # Put a reverse proxy with TLS in front of this port.
    ports: ["127.0.0.1:8787:8787"]
    volumes: ["ledger:/var/lib/fcm-bot"]

  runner:
    <<: *service
    build: { context: ., dockerfile: runner/Dockerfile, target: runner }
    # Under one name, each start can clear away what the last one left in the cache.
    hostname: runner
    env_file: .env
    environment:
      FCM_BOT_URL: http://edge:8787
    volumes: ["cache:/var/lib/fcm-bot"]
    # So that it stops first, while the edge can still store its last results.
    depends_on: [edge]
    stop_grace_period: 15m

  # It runs code from branches, so it gets neither the configuration nor the runner's secrets: see docs/checker.md.
  # Start it with "--profile checks".
  checker:
    <<: *service
    profiles: [checks]
    build: { context: ., dockerfile: runner/Dockerfile, target: checker }
    configs: []
    command: [checker, build, --, sh, ./check.sh]
    # FCM_BOT_CHECK_TOKEN, and the SVN_USERNAME and SVN_PASSWORD of an account that can only read.
    env_file: [{ path: checker.env, required: false }]
    environment:
      FCM_BOT_URL: http://edge:8787
    volumes: ["checks:/var/lib/fcm-bot"]
    depends_on: [edge]

configs:
  fcm-bot:
    file: fcm-bot.toml

volumes:
  ledger:
  cache:
  checks:
