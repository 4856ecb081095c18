const MAX_FRAMES = 200;

type CallSites = (
  count: number,
  options: { sourceMap: boolean },
) => { functionName: string; scriptName: string }[];

/**
 * True within an `exit` listener. Node has no public flag for that, so this goes by who called us.
 * It is slow, and is for when our own listener cannot know.
 */
export function isCalledFromExit(): boolean {
  const util = process.getBuiltinModule('node:util') as { getCallSites?: CallSites };
  if (process.versions.deno || process.versions.bun) return false;
  const frames = util.getCallSites?.(MAX_FRAMES, { sourceMap: false }) ?? [];
  if (!frames.some(({ scriptName }) => scriptName === 'node:events')) return false;
  const isExit = frames.some(
    ({ functionName, scriptName }) => functionName === 'exit' && scriptName.startsWith('node:'),
  );
  // The same caller runs `uncaughtException` listeners, which the process outlives.
  const isCrash =
    frames.at(-1)!.scriptName === 'node:internal/process/execution' &&
    process.exitCode === 1 &&
    process.listenerCount('uncaughtException') === 0;
  return isExit || isCrash || hasLoopEnded();
}

function hasLoopEnded(): boolean {
  return process.getBuiltinModule('node:perf_hooks').performance.nodeTiming?.loopExit > 0;
}
