export const TOPIC_KEY = 'logferry.topic';

export const TOPICS = [
  'ok',
  'warn',
  'error',
  'issue',
  'ignore',
  'input',
  'output',
  'send',
  'receive',
  'fetch',
  'finish',
  'launch',
  'terminate',
  'spawn',
  'broadcast',
  'disk',
  'timing',
  'money',
  'numbers',
  'wtf',
] as const;

export type Topic = (typeof TOPICS)[number];

const SEVERITIES: Partial<Record<string, number>> = { error: 17, wtf: 18, warn: 13, issue: 14 };

export function isTopic(value: unknown): value is Topic {
  return TOPICS.includes(value as Topic);
}

export function severityOfTopic(topic: Topic): number {
  return SEVERITIES[topic] ?? 9;
}

/** Terminals draw two of them narrow, so those carry a space. */
const EMOJI: Record<Topic, string> = {
  ok: '✅',
  warn: '⚠️ ',
  error: '🚨',
  issue: '🐛',
  ignore: '🙈',
  input: '🔺',
  output: '🔻',
  send: '📤',
  receive: '📥',
  fetch: '📡',
  finish: '🏁',
  launch: '🚀',
  terminate: '⛔️',
  spawn: '✨',
  broadcast: '📣',
  disk: '💾',
  timing: '⏱ ',
  money: '💰',
  numbers: '🔢',
  wtf: '👻',
};

export function emojiOf(topic: unknown): string {
  return Object.hasOwn(EMOJI, String(topic)) ? EMOJI[topic as Topic] : '';
}
