export declare function protobuf(): typeof import('protobufjs/light.js');
export declare function metricsSdk(): typeof import('@opentelemetry/sdk-metrics');
export declare function jsonMetricExporter(): typeof import('@opentelemetry/exporter-metrics-otlp-http');
export declare function protobufMetricExporter(): typeof import('@opentelemetry/exporter-metrics-otlp-proto');
export declare function grpcMetricExporter(): [
  typeof import('@opentelemetry/exporter-metrics-otlp-grpc'),
  typeof import('@grpc/grpc-js'),
];
