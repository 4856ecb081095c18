export declare function loadProtobuf(): typeof import('protobufjs/light.js');
