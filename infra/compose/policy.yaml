# The policy, which the api publishes to all other services. See docs/configuration.md.
monitor: false
strict: false
