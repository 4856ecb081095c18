// Packages that are loaded on first use. CommonJS, because only `require` loads a module late,
// synchronously (the exit path needs that), and in a way that bundlers can follow. The build keeps
// this as a file of its own, and writes the one that passes on the API as an ES module.
exports.protobuf = () => require('protobufjs/light.js');
exports.api = () => require('@opentelemetry/api');
exports.importedApi = () => require('./api.mjs');
exports.filename = module.filename;
