import { logferry } from '../cli/command.ts';
import { until } from '../support/pipeline.ts';
import { tempFolder } from '../support/process.ts';

export async function serve(args = [], dir = tempFolder()) {
  const running = logferry(['serve', '--port', '0', ...(dir ? ['--dir', dir] : []), ...args]);
  const [url] = await until(() => /http:\/\/[\d.:]+/.exec(running.output.stdout));
  const get = async (path) => (await fetch(`${url}/api/${path}`)).json();
  const kill = () => running.child.kill('SIGKILL') && running;
  return {
    url,
    dir,
    get,
    kill,
    messages: async (query = '') => (await get(`logs?${query}`)).records.map(({ msg }) => msg),
  };
}
