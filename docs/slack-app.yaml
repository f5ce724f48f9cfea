# Replace fcm.example.org, in both places, with the edge's public address.
display_information:
  name: FCM
  description: FCM's branch and merge commands for Subversion
features:
  bot_user:
    display_name: fcm
  app_home:
    messages_tab_enabled: true
    messages_tab_read_only_enabled: true
  slash_commands:
    - command: /fcm
      url: https://fcm.example.org/webhooks/slack
      description: Create, merge and inspect branches
      usage_hint: "branch-create NAME | merge trunk | help"
      should_escape: true
oauth_config:
  scopes:
    bot:
      - commands
      - chat:write
settings:
  interactivity:
    is_enabled: true
    request_url: https://fcm.example.org/webhooks/slack
  org_deploy_enabled: false
  socket_mode_enabled: false
  token_rotation_enabled: false
