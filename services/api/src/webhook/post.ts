import { createHmac } from 'node:crypto';
import { messageOf } from '@linkvet/telemetry';

export interface WebhookTarget {
  readonly url: string;
  readonly secret: string;
}

export interface Failure {
  readonly cause: string;
  readonly isWorthRetrying: boolean;
}

const ANSWER_WITHIN_MS = 10_000;

function signatureHeaders(secret: string, id: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', secret).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** `fetch` refuses a URL with a password in it. */
function withoutCredentials(text: string): [URL, Record<string, string>] {
  const url = new URL(text);
  if (!url.username && !url.password) return [url, {}];
  const credentials = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  url.username = url.password = '';
  return [url, { authorization: `Basic ${credentials}` }];
}

/** One try. A redirect is a failure, so that what is posted goes only where the operator said. */
export async function post(
  target: WebhookTarget,
  id: string,
  body: string,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const giveUp = new AbortController();
  const abort = (): void => giveUp.abort(new Error('it did not answer in time'));
  const timer = setTimeout(abort, ANSWER_WITHIN_MS);
  signal.addEventListener('abort', abort);
  try {
    const [url, login] = withoutCredentials(target.url);
    const headers = { 'content-type': 'application/json', ...login, ...signatureHeaders(target.secret, id, body) };
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: giveUp.signal });
    await response.body?.cancel();
    const { ok, status } = response;
    return ok
      ? undefined
      : { cause: `it answered ${status}`, isWorthRetrying: status >= 500 || status === 408 || status === 429 };
  } catch (error) {
    return { cause: messageOf((error instanceof Error && error.cause) || error), isWorthRetrying: true };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}
