// The machine's own settings must not steer a test, least of all to a real endpoint.
for (const name of Object.keys(process.env)) {
  if (/^(OTEL_|LOG_LEVEL$|FORCE_COLOR$|NO_COLOR$|(https?|all|no)_proxy$)/i.test(name)) {
    delete process.env[name];
  }
}
