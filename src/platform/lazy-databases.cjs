// Apart from lazy.cjs, so that bundling an app that uses no store takes in no database client.
const { missing } = require('./lazy.cjs');

exports.redis = () => {
  try {
    return require('redis');
  } catch (error) {
    throw missing('a Redis store', 'redis', error);
  }
};

exports.mongodb = () => {
  try {
    return require('mongodb');
  } catch (error) {
    throw missing('a MongoDB store', 'mongodb', error);
  }
};
