export declare function redis(): typeof import('redis');
export declare function mongodb(): typeof import('mongodb');
