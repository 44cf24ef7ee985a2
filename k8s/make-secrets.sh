#!/bin/sh
# Prints a fresh set of secrets as KEY=VALUE lines, for kustomize, kubectl or Compose. Redirect it to a private file.
set -eu

keys='MASTER_SECRET TOKEN READ_TOKEN WEBHOOK_SECRET DATABASE_PASSWORD DATABASE_OWNER_PASSWORD DATABASE_ADMIN_PASSWORD'
for service in EDGE HMAC BIDIRECTIONAL KNOWN_LINKS LATENCY FLOOD PORT_FLAP CORRELATION FLOW_AUDIT \
  PORT_HISTORY ARBITER ENFORCER RECORDER API; do
  keys="$keys NATS_PASSWORD_$service"
done

# NATS takes a value that starts with a digit for a number.
for key in $keys; do echo "$key=x$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"; done
