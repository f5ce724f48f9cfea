# From the top of the repository: docker build --file runner/Dockerfile --tag fcm-bot .
# That gives the runner. Add "--target edge" for an edge on your own host, or "--target checker".

FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY . .
# Without install scripts, npm fetches no second copy of Node.
RUN npm ci --ignore-scripts && npm run build && npm prune --omit=dev --ignore-scripts

FROM build AS without-workerd
RUN npm prune --omit=dev --omit=optional --ignore-scripts

FROM node:24-bookworm-slim AS base
WORKDIR /app
RUN install -d -o node -g node /var/lib/fcm-bot
ENV FCM_BOT_CONFIG=/etc/fcm-bot/fcm-bot.toml FCM_BOT_STATE_DIR=/var/lib/fcm-bot
COPY --from=build /app/package.json package.json
COPY --from=build /app/dist dist
ENTRYPOINT ["node", "/app/dist/fcm-bot.js"]

FROM base AS edge
COPY --from=build /app/node_modules node_modules
ENV FCM_BOT_LISTEN=0.0.0.0:8787
USER node
HEALTHCHECK CMD ["node", "/app/dist/fcm-bot.js", "health", "--of", "edge"]
CMD ["edge"]

FROM base AS with-svn
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates git openssh-client subversion && rm -rf /var/lib/apt/lists/*
COPY --from=without-workerd /app/node_modules node_modules

# Add the compilers that your check needs, in an image that starts from this one.
FROM with-svn AS checker
USER node
CMD ["checker"]

FROM with-svn AS runner
USER node
HEALTHCHECK CMD ["node", "/app/dist/fcm-bot.js", "health"]
CMD ["runner"]
