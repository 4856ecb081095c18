import type { MeterProvider } from '@opentelemetry/api';
import type { Output } from '../../record/output.js';
import type { Report } from '../../record/problems.js';
import type { OutputHost } from '../kind.js';
import { shareQueue } from '../workers/shared-queue.js';
import { Flattener } from './flatten/flattener.js';
import { OtlpOutput } from './otlp-output.js';
import type { Destination, OtlpSettings } from './settings.lazy.js';
import { NetworkTransport } from './transport/network.js';
import { SdkExporterTransport } from './transport/sdk-exporter.js';
import { StdoutTransport } from './transport/stdout.js';
import type { Transport } from './transport/transport.js';

export function openOtlp(
  otlp: OtlpSettings,
  meterProvider: MeterProvider | undefined,
  { report, created, exitTimeout }: OutputHost,
): Output {
  const transport = createTransport(otlp.destination, report);
  const output = new OtlpOutput({ ...otlp, transport, meterProvider }, created, report);
  if (otlp.flatten) flattenFor(output, new Flattener(otlp.flatten));
  const network = otlp.destination.kind === 'network' ? otlp.destination.config : undefined;
  if (exitTimeout !== undefined) shareQueue(output, network, exitTimeout, report);
  return output;
}

/** From outside, so that a log call without the option does not even look for it. */
function flattenFor(output: OtlpOutput, flattener: Flattener): void {
  const write = output.write.bind(output);
  output.write = (record): void => write(flattener.flatten(record));
}

function createTransport(destination: Destination, report: Report): Transport {
  if (destination.kind === 'network') return new NetworkTransport(destination.config);
  if (destination.kind === 'stdout') return new StdoutTransport(report);
  return new SdkExporterTransport(destination.exporter, destination.timeout);
}
