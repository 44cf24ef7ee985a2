import { createRequire } from 'node:module';
import type { Manifest } from './tools.ts';

const require = createRequire(import.meta.url);
const PACKAGES: Record<string, string> = {
  'keda.sh/v1alpha1': '@kubernetes-models/keda',
  'monitoring.coreos.com/v1': '@kubernetes-models/prometheus-operator',
};

/** Stands in for `value`, and strikes each field that is read off `unread`. */
function watched(value: unknown, path: string, unread: Set<string>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const copy: Manifest = Array.isArray(value) ? [] : {};
  for (const [key, field] of Object.entries(value)) {
    unread.add(`${path}/${key}`);
    copy[key] = watched(field, `${path}/${key}`, unread);
  }
  return new Proxy(copy, { get: (target, key) => (unread.delete(`${path}/${String(key)}`), Reflect.get(target, key)) });
}

/** The validators are compiled from the API's schemas and pass over unknown fields: those are the ones never read. */
export function validate(manifest: Manifest): void {
  const { apiVersion, kind, metadata } = manifest;
  const model = require(`${PACKAGES[apiVersion] ?? 'kubernetes-models'}/${apiVersion}/${kind}`)[kind];
  const unread = new Set<string>();
  model.prototype.validate.call(watched(manifest, '', unread));
  if (unread.size > 0) throw new Error(`${kind} ${metadata.name} has unknown fields: ${[...unread].join(', ')}`);
}
