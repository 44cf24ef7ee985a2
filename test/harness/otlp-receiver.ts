import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

type OtlpAttributes = { key: string; value: { stringValue?: string } }[];
interface OtlpSpan {
  traceId: string;
  spanId: string;
  parentSpanId?: string;
  name: string;
  attributes: OtlpAttributes;
}
interface OtlpExport {
  resourceSpans: { resource: { attributes: OtlpAttributes }; scopeSpans: { spans: OtlpSpan[] }[] }[];
}

/** Its attributes are the span's own and those of its resource. */
export type Span = Omit<OtlpSpan, 'attributes'> & { attributes: Record<string, string | undefined> };

/** Takes traces as OTLP over HTTP in JSON. `env` points a process at it. */
export async function startOtlpReceiver() {
  const spans: Span[] = [];
  const paths = new Set<string | undefined>();
  const server = createServer(async (request, response) => {
    paths.add(request.url);
    const { resourceSpans = [] } = (await json(request).catch(() => ({}))) as Partial<OtlpExport>;
    for (const { resource, scopeSpans } of resourceSpans) {
      for (const span of scopeSpans.flatMap((scope) => scope.spans)) {
        const pairs = [...resource.attributes, ...span.attributes].map(({ key, value }) => [key, value.stringValue]);
        spans.push({ ...span, attributes: Object.fromEntries(pairs) });
      }
    }
    response.setHeader('content-type', 'application/json').end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
    OTEL_BSP_SCHEDULE_DELAY: '100',
  };
  return { spans, paths, env, close: () => server.close().closeAllConnections() };
}

/** From the root of its trace down to `span`. It starts lower if a parent has not arrived. */
export function lineage(span: Span, spans: Span[]): Span[] {
  const parent = spans.find(({ traceId, spanId }) => traceId === span.traceId && spanId === span.parentSpanId);
  return parent ? [...lineage(parent, spans), span] : [span];
}
