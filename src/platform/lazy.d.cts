export declare function protobuf(): typeof import('protobufjs/light.js');
export declare function api(): unknown;
export declare function importedApi(): unknown;
/** Undefined in a bundle. */
export declare const filename: string | undefined;
