// oxlint-disable-next-line no-explicit-any -- a record can hold anything
export type Line = Record<string, any>;

export interface Info {
  sources: { name: string; parts: string[] }[];
  counters: {
    intervals: string[];
    alerts: { alert: string; interval: string; max?: number; min?: number }[];
  } | null;
  receives: boolean;
  opensWith?: string;
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const TOKEN_KEY = 'logferry.token';

export function setToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

export async function request(
  path: string,
  query: URLSearchParams | undefined,
  signal?: AbortSignal,
): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const response = await fetch(`api/${path}?${query ?? ''}`, {
    signal,
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  if (response.ok) return response;
  throw new ApiError(
    response.status,
    await response.json().then(
      (body) => body.message,
      () => response.statusText,
    ),
  );
}

export async function get<T>(
  path: string,
  query?: URLSearchParams,
  signal?: AbortSignal,
): Promise<T> {
  return (await request(path, query, signal)).json();
}

export async function* recordsIn(response: Response): AsyncIterable<Line[]> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const lines = (rest + next.value).split('\n');
    rest = lines.pop()!;
    yield lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.max(0, milliseconds)));
}
