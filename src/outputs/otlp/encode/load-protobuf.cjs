// CommonJS, because only `require` loads a module late, synchronously (the exit path needs that),
// and in a way that bundlers can follow. The build keeps this as a file of its own.
exports.loadProtobuf = () => require('protobufjs/light.js');
