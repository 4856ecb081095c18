// Apps from npm that know nothing of logferry, with the flag and the real Collector.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { until } from '../support/pipeline.ts';
import { launch, ROOT, tempFolder } from '../support/process.ts';
import { freePorts } from '../support/receiver.ts';
import { startCollector } from './collector/collector.ts';
import { NO_TELEMETRY, nodeOf, npmInstall, packed, writeFiles } from './installing.ts';

// Within the project, so that the apps also find the frameworks that the project has installed.
const APP = join(ROOT, '.cache/flag');
const [TRACE, SPAN] = ['ab'.repeat(16), 'cd'.repeat(8)];
const HEADERS = { 'x-request-id': 'r-1', traceparent: `00-${TRACE}-${SPAN}-01` };
const IN_REQUEST = { traceId: TRACE, spanId: SPAN, attributes: { req_id: 'r-1' } };

const NEST = `
  import { Controller, Get, Logger, Module } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  class Orders {
    find() {
      const log = new Logger('Orders');
      log.debug('looking');
      log.warn('slow');
      log.error('declined', 'Error: no\\n    at pay (bank.js:1:1)');
      return 'ok';
    }
  }
  Get('orders')(Orders.prototype, 'find', Object.getOwnPropertyDescriptor(Orders.prototype, 'find'));
  Controller()(Orders);
  class App {}
  Module({ controllers: [Orders] })(App);
  const app = await NestFactory.create(App);
  await app.listen(process.env.PORT, '127.0.0.1');
  Logger.log('Server now running');`;

const EXPRESS = `
  const express = require('express');
  const winston = require('winston');
  const log = winston.createLogger({ transports: [new winston.transports.Console()] });
  const app = express().use(require('morgan')('combined'), express.json());
  app.post('/orders', (req, res) => {
    log.info('looking', req.body);
    log.warn('slow');
    console.error('declined');
    res.send('ok');
  });
  app.listen(process.env.PORT, '127.0.0.1', () => log.info('Server now running'));
  process.on('SIGTERM', () => (log.info('stopping'), process.exit(3)));`;

const NODE_RED_SETTINGS = `module.exports = {
  uiPort: process.env.PORT,
  uiHost: '127.0.0.1',
  flowFile: 'flows.json',
  credentialSecret: false,
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { autoInstall: false, palette: { allowInstall: false } },
};`;
const NODE_RED_FLOWS = JSON.stringify([
  { id: 'tab', type: 'tab' },
  { id: 'in', z: 'tab', type: 'http in', url: '/orders', method: 'get', wires: [['work']] },
  {
    id: 'work',
    z: 'tab',
    type: 'function',
    func: "node.warn('slow'); node.error('declined'); return msg;",
    wires: [['out']],
  },
  { id: 'out', z: 'tab', type: 'http response' },
]);

beforeAll(async () => {
  rmSync(join(APP, 'node_modules/logferry'), { recursive: true, force: true });
  rmSync(join(APP, 'package-lock.json'), { force: true });
  writeFiles(APP, {
    'package.json': '{ "private": true }',
    'nest.mjs': NEST,
    'express.cjs': EXPRESS,
  });
  await npmInstall(APP, '--ignore-scripts', packed(), 'node-red@5.0.7');
});

/** Runs a server without the flag and with it. Each time it gets one request, and then SIGTERM. */
async function runBothWays(
  argsOf,
  { node = process.execPath, ready = 'Server now running', request } = {},
) {
  const collector = await startCollector();
  const [port] = await freePorts(1);
  const env = {
    ...NO_TELEMETRY,
    PORT: String(port),
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.endpoint(),
  };
  const endings = [];
  for (const flags of [[], ['--import', 'logferry/register']]) {
    const app = launch(node, [...flags, ...argsOf()], { cwd: APP, env });
    await until(() => app.output.stdout.includes(ready), 60_000);
    const response = await fetch(`http://127.0.0.1:${port}/orders`, {
      ...request,
      headers: { ...HEADERS, ...request?.headers },
    });
    await response.text();
    await until(() =>
      (app.output.stdout + app.output.stderr).includes(request?.last ?? 'declined'),
    );
    app.child.kill('SIGTERM');
    endings.push({
      ...(await app),
      status: response.status,
      headers: [...response.headers.keys()],
    });
  }
  const [plain, flagged] = endings;
  // Times, durations and process ids differ from run to run.
  const steady = (ending) => JSON.stringify(ending).replace(/ *\d+|[AP]M/g, '');
  expect(steady(flagged)).toBe(steady(plain));
  expect([flagged.code, flagged.signal, flagged.status]).toEqual([plain.code, plain.signal, 200]);
  const printed = linesOf(stripVTControlCharacters(flagged.stdout + flagged.stderr));
  return { printed, records: collector.records() };
}

const linesOf = (text) =>
  text
    .split('\n')
    .filter((line) => line.trim() !== '')
    .sort();
const recordWith = (records, word) => records.find(({ body }) => body.includes(word));

it("ships each line of Nest's own logger", async () => {
  const { printed, records } = await runBothWays(() => ['nest.mjs']);
  expect(linesOf(records.map(({ body }) => body).join('\n'))).toEqual(printed);
  const SEVERITIES = { DEBUG: 5, LOG: 9, WARN: 13, ERROR: 17 };
  for (const { body, severity } of records)
    expect(severity, body).toBe(SEVERITIES[/ ([A-Z]{3,5}) /.exec(body)[1]]);
  for (const word of ['looking', 'slow', 'bank.js'])
    expect(recordWith(records, word)).toMatchObject(IN_REQUEST);
});

it('ships each line of node-red', async () => {
  const userDir = tempFolder();
  const args = () => {
    writeFiles(userDir, { 'settings.js': NODE_RED_SETTINGS, 'flows.json': NODE_RED_FLOWS });
    return ['node_modules/node-red/red.js', '--userDir', userDir, '--no-telemetry'];
  };
  const { printed, records } = await runBothWays(args, { ready: 'Started flows' });
  expect(linesOf(records.map(({ body }) => body).join('\n'))).toEqual(printed);
  const SEVERITIES = { info: 9, warn: 13, error: 17 };
  for (const { body, severity } of records)
    expect(severity, body).toBe(SEVERITIES[/ - \[(\w+)\]/.exec(body)?.[1] ?? 'info']);
  expect(recordWith(records, 'declined')).toMatchObject({ severity: 17, ...IN_REQUEST });
});

describe.each([process.versions.node, '20.19'])('on Node.js %s', (version) => {
  it('ships each line of an Express app with morgan and winston', async () => {
    const request = {
      method: 'POST',
      body: '{"orderId":7}',
      headers: { 'content-type': 'application/json' },
      last: 'POST /orders',
    };
    const node = version === process.versions.node ? process.execPath : await nodeOf(version);
    const { printed, records } = await runBothWays(() => ['express.cjs'], { node, request });
    expect(records).toHaveLength(printed.length);
    expect(records.toSorted((a, b) => Number(a.time - b.time))).toMatchObject([
      { severity: 9, body: 'Server now running', traceId: undefined },
      { severity: 9, body: 'looking', ...IN_REQUEST, attributes: { req_id: 'r-1', orderId: 7 } },
      { severity: 13, body: 'slow', ...IN_REQUEST },
      { severity: 17, body: 'declined', ...IN_REQUEST },
      { body: printed.find((line) => line.includes('POST')), ...IN_REQUEST },
      { severity: 9, body: 'stopping', traceId: undefined },
    ]);
  });
});
