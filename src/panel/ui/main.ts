import { ApiError, get, pause, setToken, type Info } from './api.js';
import { CountersView } from './counters-view.js';
import { fill, h, setStatus } from './dom.js';
import { go, parameters } from './location.js';
import { RecordsView } from './records-view.js';

const THEME_KEY = 'logferry.theme';

interface View {
  readonly elements: HTMLElement[];
  /** True if it used the key. */
  onKey(key: string): boolean;
}

const main = document.querySelector('main')!;
let view: View | undefined;
let leaving = new AbortController();

function tabsOf({ sources, counters }: Info): string[] {
  return [...(sources.length > 0 ? ['logs', 'requests'] : []), ...(counters ? ['counters'] : [])];
}

function show(info: Info): void {
  leaving.abort();
  leaving = new AbortController();
  const tabs = tabsOf(info);
  const current = tabs.find((tab) => tab === parameters().get('view')) ?? tabs[0];
  const link = (tab: string): HTMLElement => {
    const onclick = (event: Event): void => {
      event.preventDefault();
      go({ view: tab }, true);
    };
    return h(
      'a',
      { href: `?view=${tab}`, 'aria-current': tab === current && 'page', onclick },
      tab[0].toUpperCase() + tab.slice(1),
    );
  };
  fill(document.querySelector('nav')!, tabs.map(link));
  setStatus('');
  const focused = document.activeElement?.getAttribute('name');
  if (current)
    view =
      current === 'counters'
        ? new CountersView(info.counters!, leaving.signal)
        : new RecordsView(info, current === 'requests', leaving.signal);
  fill(main, view?.elements ?? h('p', { class: 'lf-notice' }, 'There is nothing to show yet.'));
  const successor = focused
    ? main.querySelector<HTMLElement>(`[name="${CSS.escape(focused)}"]`)
    : null;
  successor?.closest('details')?.setAttribute('open', '');
  successor?.focus();
  if (successor instanceof HTMLInputElement && successor.type === 'search')
    successor.setSelectionRange(successor.value.length, successor.value.length);
}

function onKey(event: KeyboardEvent, info: Info): void {
  const target = event.target as HTMLElement;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === 'Escape') closeMenus(undefined);
  if (target.matches('input, select')) return event.key === 'Escape' ? target.blur() : undefined;
  const tab = tabsOf(info)[Number(event.key) - 1];
  if (tab) go({ view: tab }, true);
  else if (event.key === '/') main.querySelector<HTMLElement>('input[type=search]')?.focus();
  else if (!view?.onKey(event.key)) return;
  event.preventDefault();
}

function closeMenus(except: EventTarget | null | undefined): void {
  for (const menu of document.querySelectorAll('details'))
    if (!menu.contains((except ?? null) as Node | null)) menu.open = false;
}

function askForToken(): Promise<void> {
  return new Promise((resolve) => {
    const input = h('input', {
      type: 'password',
      'aria-label': 'Token',
      placeholder: 'Token',
      required: true,
    });
    const onsubmit = (event: Event): void => {
      event.preventDefault();
      resolve(setToken(input.value.trim()));
    };
    fill(
      main,
      h(
        'form',
        { class: 'lf-notice', onsubmit },
        h('p', {}, 'This panel needs its token.'),
        input,
        ' ',
        h('button', {}, 'Open'),
      ),
    );
    input.focus();
  });
}

async function loadInfo(): Promise<Info> {
  for (;;) {
    try {
      return await get<Info>('info');
    } catch (error) {
      if (error instanceof ApiError && error.status === 401) {
        await askForToken();
        continue;
      }
      setStatus('Disconnected', ', trying again');
      fill(main, h('p', { class: 'lf-notice' }, (error as Error).message));
      await pause(1500);
    }
  }
}

async function begin(): Promise<void> {
  const root = document.documentElement;
  const dark = matchMedia('(prefers-color-scheme: dark)');
  root.dataset.theme = localStorage.getItem(THEME_KEY) ?? '';
  let info = await loadInfo();
  if (info.opensWith && location.search === '')
    history.replaceState(null, '', `?${info.opensWith}`);
  addEventListener('popstate', () => {
    show(info);
    // New files are on offer from the next change on.
    get<Info>('info').then(
      (fresh) => (info = fresh),
      () => {},
    );
  });
  addEventListener('keydown', (event) => onKey(event, info));
  addEventListener('pointerdown', ({ target }) => closeMenus(target));
  dark.addEventListener('change', () => show(info));
  document.getElementById('theme')!.addEventListener('click', () => {
    const isDark = root.dataset.theme ? root.dataset.theme === 'dark' : dark.matches;
    localStorage.setItem(THEME_KEY, (root.dataset.theme = isDark ? 'light' : 'dark'));
    show(info);
  });
  show(info);
}

void begin();
