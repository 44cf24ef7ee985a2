/** Left to itself, the SDK would export to localhost. Here it takes an exporter or an endpoint to turn it on. */
export function asksForTraces(variables: NodeJS.ProcessEnv): boolean {
  const valueOf = (name: string): string => variables[name]?.trim().toLowerCase() ?? '';
  if (valueOf('OTEL_SDK_DISABLED') === 'true' || valueOf('OTEL_TRACES_EXPORTER') === 'none') return false;
  return ['OTEL_TRACES_EXPORTER', 'OTEL_EXPORTER_OTLP_ENDPOINT', 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT'].some(valueOf);
}
