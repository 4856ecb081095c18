// What is logged. Each shape turns a logger with two bindings into the function for one call.

export const standardFields = (n) => ({
  method: 'GET',
  path: '/orders/recent',
  status: 200,
  n,
  duration: n / 8 + 0.0625,
  cached: n % 2 === 0,
});

export const SHAPES = {
  standard: { call: (log) => (n) => log.info(standardFields(n), 'request handled') },
};
