export declare function protobuf(): typeof import('protobufjs/light.js');
export declare function api(): unknown;
export declare function reader(): unknown;
