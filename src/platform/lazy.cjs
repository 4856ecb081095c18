// Packages that are loaded on first use. CommonJS, because only `require` loads a module late,
// synchronously (the exit path needs that), and in a way that bundlers can follow. The build keeps
// this as a file of its own.
exports.protobuf = () => require('protobufjs/light.js');
exports.api = () => require('@opentelemetry/api');
exports.reader = () => require('./reader.cjs');
