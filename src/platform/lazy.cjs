// Heavy packages, loaded on first use. CommonJS, because only `require` loads a module late,
// synchronously (the exit path needs that), and in a way that bundlers can follow. The build keeps
// this as a file of its own.
exports.protobuf = () => require('protobufjs/light.js');
exports.metricsSdk = () => require('@opentelemetry/sdk-metrics');
exports.jsonMetricExporter = () => require('@opentelemetry/exporter-metrics-otlp-http');
exports.protobufMetricExporter = () => require('@opentelemetry/exporter-metrics-otlp-proto');

// Bundlers let a package be missing only if its `require` is within a `try`.
exports.grpcMetricExporter = () => {
  try {
    return [require('@opentelemetry/exporter-metrics-otlp-grpc'), require('@grpc/grpc-js')];
  } catch (error) {
    throw missing(
      'counters.otlp over grpc',
      '@opentelemetry/exporter-metrics-otlp-grpc @grpc/grpc-js',
      error,
    );
  }
};

function missing(feature, packages, cause) {
  if (cause.code !== 'MODULE_NOT_FOUND') return cause;
  return new Error(`logferry: ${feature} needs more packages: npm install ${packages}`, { cause });
}

exports.missing = missing;
