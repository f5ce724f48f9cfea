/** Each opens one of the edge's routes. No other secret is given to it. */
export const EDGE_SECRETS = [
  "FCM_BOT_API_TOKEN",
  "FCM_BOT_RUNNER_TOKEN",
  "GITHUB_WEBHOOK_SECRET",
  "SLACK_SIGNING_SECRET",
  "MATTERMOST_COMMAND_TOKEN",
];
