// The secrets that are known by their look.
import { AT, DASHES, LABEL, LONG_WORD } from '../masking/clues.js';
import { valueOf, type Form, type Span } from '../masking/spans.js';
import { isUnlikeAWord } from '../masking/words.js';
import { CARD } from './cards.js';

const KEYS = [
  // Clouds: AWS, Google, Azure, Alibaba, DigitalOcean, Vault
  /A(?:KIA|SIA|BIA|CCA|3T[A-Z\d])[A-Z\d]{16}(?![A-Za-z\d])/,
  /(?:ABSK|bedrock-api-key-)[A-Za-z\d+/]{40,}=*/,
  /AIza[\w-]{35,}|ya29\.(?:c\.)?[\w-]{20,}|GOCSPX-[\w-]{20,}/,
  /[\w~.]{3}\dQ~[\w~.-]{31,34}/,
  /LTAI[A-Za-z\d]{16,}|do[por]_v1_[a-f\d]{40,}|hv[sb]\.[\w-]{24,}/,
  // Code hosts and registries: GitHub, GitLab, Atlassian, npm, PyPI, Docker
  /gh[pousr]_[A-Za-z\d]{30,}|github_pat_\w{22,}/,
  /(?:gl(?:pat|dt|rtr?|ptt|cbt|oas|soat|ft|ffct|imt|agent)-|GR1348941)[\w-]{20,}(?:(?:\.\w{2})?\.\w{9}\b)?/,
  /AT(?:ATT|CTT|BB)[\w=-]{24,}|npm_[A-Za-z\d]{36,}|pypi-AgE[\w-]{40,}|dckr_[po]at_[\w-]{20,}/,
  // Payments: Stripe, Square, Shopify, Braintree
  /[sr]k_(?:live|test|prod)_[A-Za-z\d]{16,}|whsec_[A-Za-z\d+/]{24,}=*/,
  /sq0(?:atp|csp)-[\w-]{22,}|EAAA[\w-]{60}(?![\w+/=-])|shp(?:at|ss|ca|pa)_[a-fA-F\d]{32,}/,
  /access_token\$production\$[a-z\d]{16}\$[a-f\d]{32}/,
  // AI: OpenAI, Anthropic, OpenRouter, Hugging Face, Groq, Replicate, xAI, Perplexity
  /sk-(?:proj|svcacct|admin|ant|or)-[\w-]{20,}|sk-[A-Za-z\d]{32,}/,
  /(?:hf_|api_org_|gsk_|xai-|pplx-)[A-Za-z\d]{30,}|r8_[\w-]{37,}/,
  // Messages: Slack, SendGrid
  /(?:(?:xoxe\.)?xox[abeoprs]|xapp)-\d[A-Za-z\d-]{16,}|SG\.[\w-]{22}\.[\w-]{43}/,
];

/** Not inside a word, unless what goes before is an escape such as `%20` or `\n`. */
const WORD_START = /(?<![A-Za-z\d](?<!%[\dA-Fa-f]{2}|\\[nrt]))/.source;

export const LOOKS: Form[] = [
  // One that was cut short ends with its last line.
  {
    kind: 'private_key',
    clue: DASHES,
    pattern:
      /-----BEGIN [A-Z\d ]{0,24}PRIVATE KEY(?: BLOCK)?-----(?:[^-]*(?:-(?!----)[^-]*)*-----END [A-Z\d ]{1,48}-----|(?:(?:\s|\\[rn]){0,16}[A-Za-z\d+/=]{16,})*)/g,
  },
  // Three parts if it is signed, and five if it is encrypted. The first is JSON.
  {
    kind: 'jwt',
    clue: LONG_WORD,
    pattern: /eyJ[\w-]{7,}(\.[\w-]*\.[\w-]*(?:\.[\w-]{8,}\.[\w-]{8,})?)?/g,
    locate: (match) =>
      match[1]?.length > 8 && /^\{"[ -~]+$/.test(fromBase64(match[0].slice(0, 8)))
        ? valueOf(match)
        : undefined,
  },
  {
    kind: 'api_key',
    clue: LONG_WORD,
    pattern: new RegExp(`${WORD_START}(?:${KEYS.map(({ source }) => source).join('|')})`, 'g'),
  },
  // URLs that are a login in themselves: Slack's, Discord's and Telegram's.
  {
    kind: 'api_key',
    clue: LONG_WORD,
    pattern:
      /(?:hooks\.slack\.com\/(?:services|workflows|triggers)\/|discord(?:app)?\.com\/api\/(?:v\d{1,2}\/)?webhooks\/\d{1,24}\/|\/bot\d{5,16}(?::|%3A))(?<value>(?<=s\/)[\w+/]{16,}|[\w-]{16,})/dg,
  },
  {
    kind: 'authorization',
    clue: LABEL,
    pattern:
      /\b(?:(bearer)|basic)[ \t]{1,8}(?!bearer )(?<value>[\w~+/-](?:[\w.~+/|%-]*[\w~+/|%-])?=*)/dgi,
    locate: locateCredentials,
  },
  // A token in the user's place, with no password or a dummy. A name has its digits at the end.
  {
    kind: 'url_password',
    clue: AT,
    pattern:
      /:\/\/(?=[A-Za-z\d]{0,255}\d[A-Za-z])(?<value>[A-Za-z\d]{20,256})(?=(?::(?:[Xx]|x-oauth-basic|api_token)?)?@)/dg,
  },
  CARD,
];

function locateCredentials(match: RegExpExecArray): Span | undefined {
  const [, bearer, given] = match;
  const isCredential = bearer
    ? // A challenge has parameters in this place: `Bearer realm="api"`.
      given.length >= 6 && !/^[a-z_]+=$/.test(given) && isUnlikeAWord(given)
    : /^[^\p{Cc}:]*:\P{Cc}*$/u.test(fromBase64(given.slice(0, 1024)));
  return isCredential ? valueOf(match) : undefined;
}

/** Empty for anything but UTF-8 text in base64. */
function fromBase64(text: string): string {
  if (!/^[A-Za-z\d+/]{4,}={0,2}$/.test(text)) return '';
  try {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return '';
  }
}
