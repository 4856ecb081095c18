type Call = (...args: never[]) => unknown;

/**
 * Wraps one of the private methods through which Node ends a process, where there is no event for
 * it. Returns the function that undoes this. A runtime without the method is left as it is.
 */
export function intercept(
  name: 'reallyExit' | '_kill' | '_fatalException',
  around: (proceed: () => unknown, args: unknown[]) => unknown,
): () => void {
  const methods = process as unknown as Record<string, Call | undefined>;
  const original = methods[name];
  let isOn = typeof original === 'function';
  const wrapper: Call = (...args) => {
    const proceed = original!.bind(process, ...args);
    return isOn ? around(proceed, args) : proceed();
  };
  if (isOn) Reflect.set(methods, name, wrapper);
  return () => {
    isOn = false;
    // If another wrapper lies over ours, ours stays and does nothing.
    if (methods[name] === wrapper) methods[name] = original;
  };
}
